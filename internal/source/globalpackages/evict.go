package globalpackages

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// EvictStale removes the installed copy of the package in the file archivePath, so that the next restore installs that file.
// It does so only if the copy came from the folder that the file is in, and has other content.
func (s *Folders) EvictStale(ctx context.Context, id string, v version.Version, archivePath string) (evicted bool, err error) {
	if !nupkg.SafeID(id) || v.IsZero() {
		return false, nil
	}
	at, feed := place{s.roots[0], strings.ToLower(id), v.Key()}, filepath.Dir(archivePath)
	if !readPackage(at, v).cameFrom(feed) {
		return false, nil
	}
	archive, err := nupkg.Open(archivePath)
	if err != nil {
		return false, err
	}
	defer archive.Close()
	_, contentHash, err := archive.Hashes()
	if err != nil {
		return false, err
	}
	unlock, err := s.pool.locks.Lock(ctx, newPackage(at, v).ArchivePath())
	if err != nil {
		return false, err
	}
	defer unlock()
	installed := readPackage(at, v)
	if !installed.cameFrom(feed) || installed.ContentHash == contentHash {
		return false, nil
	}
	// Without its .nupkg.metadata, whatever a fault leaves of the folder is no package.
	if err := os.Remove(installed.file(MetadataFile)); err != nil {
		return false, err
	}
	return true, removeHashFirst(installed.Folder)
}

func (p *Package) cameFrom(feed string) bool {
	return p != nil && filepath.IsAbs(p.Source) && filestat.IsSameFile(p.Source, feed)
}
