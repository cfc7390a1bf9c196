package feed

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/feed/web"
	"github.com/nugettask/nugettask/internal/memo"
	"github.com/nugettask/nugettask/internal/nupkg"
	"github.com/nugettask/nugettask/internal/nuspec"
	"github.com/nugettask/nugettask/internal/ordinal"
	"github.com/nugettask/nugettask/internal/version"
)

// folder is a source on disk. As in NuGet, its first package decides which layout it has.
type folder struct {
	layout func() (backend, error)
}

func newFolder(root string) folder {
	return folder{sync.OnceValues(func() (backend, error) {
		entries, err := os.ReadDir(root)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, sourceError{web.Errorf(ErrUnreachable, "the folder does not exist")}
		} else if err != nil {
			return nil, sourceError{web.Errorf(ErrUnreachable, "%w", err)}
		}
		if isFlat(root, entries) {
			return newFlatFolder(root, entries), nil
		}
		return &treeFolder{root: root}, nil
	})}
}

func isArchive(entry fs.DirEntry) bool {
	return !entry.IsDir() && ordinal.HasSuffixFold(entry.Name(), ".nupkg")
}

// inside lists an entry that is a folder, or a link to one.
func inside(root string, entry fs.DirEntry) []fs.DirEntry {
	if entry.Type().IsRegular() {
		return nil
	}
	entries, _ := os.ReadDir(filepath.Join(root, entry.Name()))
	return entries
}

func isFlat(root string, entries []fs.DirEntry) bool {
	if slices.ContainsFunc(entries, isArchive) {
		return true
	}
	tree := treeFolder{root: root}
	for _, entry := range entries {
		below := inside(root, entry)
		if slices.ContainsFunc(below, isArchive) {
			return true
		}
		if slices.ContainsFunc(below, func(v fs.DirEntry) bool { return tree.holds(packageKey{entry.Name(), v.Name()}) }) {
			return false
		}
	}
	return false
}

func (f folder) versions(ctx context.Context, id string, current bool) ([]version.Version, error) {
	layout, err := f.layout()
	if err != nil {
		return nil, err
	}
	return layout.versions(ctx, id, current)
}

func (f folder) has(ctx context.Context, id string, v version.Version) (bool, error) {
	layout, err := f.layout()
	if err != nil {
		return false, err
	}
	return layout.has(ctx, id, v)
}

func (f folder) manifest(ctx context.Context, id string, v version.Version) (*nuspec.Package, error) {
	layout, err := f.layout()
	if err != nil {
		return nil, err
	}
	return layout.manifest(ctx, id, v)
}

func (f folder) archive(ctx context.Context, id string, v version.Version) (nupkg.File, error) {
	layout, err := f.layout()
	if err != nil {
		return nupkg.File{}, err
	}
	return layout.archive(ctx, id, v)
}

// packageKey is an id and a normalized version, both in lower case.
type packageKey struct{ id, version string }

func keyOf(id string, v version.Version) packageKey { return packageKey{strings.ToLower(id), v.Key()} }

func (k packageKey) archiveName() string { return k.id + "." + k.version + ".nupkg" }

// treeFolder has a folder id/version for each package, as `nuget add` makes them.
type treeFolder struct {
	root      string
	present   memo.Map[packageKey, bool]
	lists     memo.Map[string, []version.Version]
	manifests memo.Map[packageKey, *nuspec.Package]
}

func (t *treeFolder) path(key packageKey, name string) string {
	return filepath.Join(t.root, key.id, key.version, name)
}

// holds looks for the files that are written last.
func (t *treeFolder) holds(key packageKey) bool {
	return t.present.Get(key, func() bool {
		_, err := os.Stat(t.path(key, key.archiveName()+".sha512"))
		if err != nil {
			_, err = os.Stat(t.path(key, ".nupkg.metadata"))
		}
		return err == nil
	})
}

func (t *treeFolder) versions(_ context.Context, id string, _ bool) ([]version.Version, error) {
	id = strings.ToLower(id)
	return t.lists.Do(id, func() (versions []version.Version, _ error) {
		entries, err := os.ReadDir(filepath.Join(t.root, id))
		if errors.Is(err, fs.ErrPermission) {
			return nil, web.Errorf(ErrRefused, "%w", err)
		}
		for _, entry := range entries {
			if v, err := version.Parse(entry.Name()); err == nil && t.holds(keyOf(id, v)) {
				versions = append(versions, v)
			}
		}
		return sorted(versions), nil
	})
}

func (t *treeFolder) has(_ context.Context, id string, v version.Version) (bool, error) {
	return t.holds(keyOf(id, v)), nil
}

func (t *treeFolder) manifest(_ context.Context, id string, v version.Version) (*nuspec.Package, error) {
	key := keyOf(id, v)
	return t.manifests.Do(key, func() (*nuspec.Package, error) {
		if !t.holds(key) {
			return nil, errNoSuchPackage()
		}
		path := t.path(key, key.id+".nuspec")
		var manifest *nuspec.Package
		data, err := os.ReadFile(path)
		if err == nil {
			manifest, err = nuspec.Read(path, data)
		}
		if err != nil {
			path = t.path(key, key.archiveName())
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
	key := keyOf(id, v)
	if !t.holds(key) {
		return nupkg.File{}, errNoSuchPackage()
	}
	return nupkg.File{Path: t.path(key, key.archiveName())}, nil
}

func readManifest(path string) (*nuspec.Package, error) {
	archive, err := nupkg.Open(path)
	if err != nil {
		return nil, badFile(path, err)
	}
	defer archive.Close()
	manifest, err := archive.ReadManifest()
	if err != nil {
		return nil, badFile(path, err)
	}
	return manifest, nil
}

func badFile(path string, err error) error { return web.Errorf(ErrInvalid, "%s: %w", path, err) }
