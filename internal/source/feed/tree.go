package feed

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

// treeFolder has a folder id/version for each package, as `nuget add` makes them.
// Older tools did not normalize the version, so 1.2.0 may be in a folder 1.2.0.0 or 1.2.
type treeFolder struct {
	root      string
	archives  memo.Map[packageKey, string]
	folders   memo.Map[string, []version.Version] // by id
	lists     memo.Map[string, []version.Version]
	manifests memo.Map[packageKey, *nuspec.Package]
}

// find returns the path of a package's archive, or "".
func (t *treeFolder) find(key packageKey) string {
	return t.archives.Get(key, func() string {
		if path := t.archiveIn(key.id, key.version, key.version); path != "" {
			return path
		}
		folders, _ := t.versionFolders(key.id)
		for _, v := range folders {
			if v.Key() != key.version {
				continue
			}
			if path := t.archiveIn(key.id, v.Original(), key.version); path != "" {
				return path
			}
		}
		return ""
	})
}

// archiveIn looks in one version's folder for the files that are written last. Their names may spell the version either way.
func (t *treeFolder) archiveIn(id, folder, normalized string) string {
	exists := func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	}
	home := filepath.Join(t.root, id, folder)
	path := filepath.Join(home, id+"."+normalized+".nupkg")
	if asFolder := filepath.Join(home, id+"."+folder+".nupkg"); asFolder != path && exists(asFolder) {
		path = asFolder
	}
	if exists(path+".sha512") || exists(filepath.Join(home, ".nupkg.metadata")) {
		return path
	}
	return ""
}

// versionFolders returns the names of an id's folders, which need not hold a package.
func (t *treeFolder) versionFolders(id string) ([]version.Version, error) {
	return t.folders.Do(id, func() (versions []version.Version, _ error) {
		entries, err := os.ReadDir(filepath.Join(t.root, id))
		if errors.Is(err, fs.ErrPermission) {
			return nil, web.Errorf(ErrRefused, "%w", err)
		}
		for _, entry := range entries {
			if v, err := version.Parse(entry.Name()); err == nil {
				versions = append(versions, v)
			}
		}
		return versions, nil
	})
}

func (t *treeFolder) versions(_ context.Context, id string, _ bool) ([]version.Version, error) {
	id = strings.ToLower(id)
	return t.lists.Do(id, func() (versions []version.Version, _ error) {
		folders, err := t.versionFolders(id)
		for _, v := range folders {
			if t.find(keyOf(id, v)) != "" {
				versions = append(versions, v)
			}
		}
		return sorted(versions), err
	})
}

func (t *treeFolder) has(_ context.Context, id string, v version.Version) (bool, error) {
	return t.find(keyOf(id, v)) != "", nil
}

func (t *treeFolder) manifest(_ context.Context, id string, v version.Version) (*nuspec.Package, error) {
	key := keyOf(id, v)
	return t.manifests.Do(key, func() (*nuspec.Package, error) {
		archive := t.find(key)
		if archive == "" {
			return nil, errNoSuchPackage()
		}
		path := filepath.Join(filepath.Dir(archive), key.id+".nuspec")
		var manifest *nuspec.Package
		data, err := os.ReadFile(path)
		if err == nil {
			manifest, err = nuspec.Read(path, data)
		}
		if err != nil {
			path = archive
			if manifest, err = readManifest(path); err != nil {
				return nil, err
			}
		}
		if err := nupkg.CheckIdentity(manifest, id, v); err != nil {
			return nil, badFile(path, err)
		}
		return manifest, nil
	})
}

func (t *treeFolder) archive(_ context.Context, id string, v version.Version) (nupkg.File, error) {
	path := t.find(keyOf(id, v))
	if path == "" {
		return nupkg.File{}, errNoSuchPackage()
	}
	return nupkg.File{Path: path}, nil
}
