package feed

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// flatFolder has files named id.version.nupkg, in it or one folder down. A name only says where to look:
// the manifest says what a file is.
type flatFolder struct {
	candidates map[string][]candidate // by id in lower case
	manifests  memo.Map[string, *nuspec.Package]
}

// candidate is a file, and the part of its name that may be a version.
type candidate struct{ folder, name, version string }

func (c candidate) path() string { return filepath.Join(c.folder, c.name) }

func newFlatFolder(root string, entries []fs.DirEntry) *flatFolder {
	f := &flatFolder{candidates: make(map[string][]candidate, len(entries))}
	f.add(root, entries)
	for _, entry := range entries {
		if !isArchive(entry) {
			f.add(filepath.Join(root, entry.Name()), inside(root, entry))
		}
	}
	return f
}

// add lists each file under every id that it could have: A.2.1.0 is A 2.1.0 or A.2 1.0.
func (f *flatFolder) add(folder string, entries []fs.DirEntry) {
	for _, entry := range entries {
		stem, isArchive := strings.CutSuffix(strings.ToLower(entry.Name()), ".nupkg")
		if !isArchive || entry.IsDir() || strings.HasSuffix(stem, ".symbols") {
			continue
		}
		for i := 1; i+1 < len(stem); i++ {
			if stem[i] == '.' && stem[i+1] >= '0' && stem[i+1] <= '9' {
				f.candidates[stem[:i]] = append(f.candidates[stem[:i]], candidate{folder, entry.Name(), stem[i+1:]})
			}
		}
	}
}

// each calls visit with the packages of an id whose file names pass, until it returns false.
func (f *flatFolder) each(id string, pass func(named version.Version) bool, visit func(string, *nuspec.Package) bool) error {
	for _, c := range f.candidates[strings.ToLower(id)] {
		if named, err := version.Parse(c.version); err != nil || !pass(named) {
			continue
		}
		path := c.path()
		manifest, err := f.manifests.Do(path, func() (*nuspec.Package, error) { return readManifest(path) })
		if err != nil {
			return err
		}
		if strings.EqualFold(manifest.ID, id) && !visit(path, manifest) {
			break
		}
	}
	return nil
}

func anyVersion(version.Version) bool { return true }

func (f *flatFolder) versions(_ context.Context, id string, _ bool) (versions []version.Version, err error) {
	err = f.each(id, anyVersion, func(_ string, manifest *nuspec.Package) bool {
		versions = append(versions, manifest.Version)
		return true
	})
	return sorted(versions), err
}

// find opens the file with the right name first, and the others only if that is not the package.
func (f *flatFolder) find(id string, v version.Version) (path string, manifest *nuspec.Package, err error) {
	for _, pass := range []func(version.Version) bool{v.Equal, anyVersion} {
		err = f.each(id, pass, func(at string, found *nuspec.Package) bool {
			if found.Version.Equal(v) {
				path, manifest = at, found
			}
			return manifest == nil
		})
		if manifest != nil || err != nil {
			return path, manifest, err
		}
	}
	return "", nil, errNoSuchPackage()
}

func (f *flatFolder) has(_ context.Context, id string, v version.Version) (bool, error) {
	_, _, err := f.find(id, v)
	if errors.Is(err, ErrAbsent) {
		return false, nil
	}
	return err == nil, err
}

func (f *flatFolder) manifest(_ context.Context, id string, v version.Version) (*nuspec.Package, error) {
	_, manifest, err := f.find(id, v)
	return manifest, err
}

func (f *flatFolder) archive(_ context.Context, id string, v version.Version) (nupkg.File, error) {
	path, _, err := f.find(id, v)
	return nupkg.File{Path: path}, err
}
