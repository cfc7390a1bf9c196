package globalpackages

import (
	"context"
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
	contentHash, err := nupkg.ContentHash(archivePath)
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
	return installed.uninstall()
}

func (p *Package) cameFrom(feed string) bool {
	return p != nil && filepath.IsAbs(p.Source) && filestat.IsSameFile(p.Source, feed)
}
