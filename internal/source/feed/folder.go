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

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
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
		if slices.ContainsFunc(below, func(v fs.DirEntry) bool { return tree.archiveIn(entry.Name(), v.Name(), v.Name()) != "" }) {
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
