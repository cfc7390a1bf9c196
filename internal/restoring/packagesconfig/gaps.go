package packagesconfig

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
)

// hasGaps reports whether a package's folder lacks files of the archive in it, as after a checkout that ignores DLLs.
// A folder that has a DLL is trusted, so that a restore with nothing to do opens few archives.
func (f *folder) hasGaps(h home) (bool, error) {
	root := filepath.Join(f.root, h.name)
	if hasDLL(root) || !filestat.IsFile(f.archivePath(h)) {
		return false, nil
	}
	archive, err := nupkg.Open(f.archivePath(h))
	if err != nil {
		return false, err
	}
	defer archive.Close()
	entries, err := f.contentOf(archive, h)
	return slices.ContainsFunc(entries, func(e nupkg.Entry) bool {
		_, err := os.Lstat(filepath.Join(root, e.Name))
		return err != nil
	}), err
}

func hasDLL(root string) (found bool) {
	_ = fs.WalkDir(os.DirFS(root), ".", func(path string, _ fs.DirEntry, _ error) error {
		if found = ordinal.HasSuffixFold(path, ".dll"); found {
			return fs.SkipAll
		}
		return nil
	})
	return found
}
