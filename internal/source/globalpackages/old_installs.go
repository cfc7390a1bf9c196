package globalpackages

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// adoptionWait bounds the wait for a lock in Find, which cannot be cancelled. After it the package counts as absent.
const adoptionWait = 2 * time.Second

// adopt writes .nupkg.metadata for a package that has only its .sha512 file, as NuGet does: clients before 4.9
// and `nuget add` leave those. It returns nil for any other.
func (p *Pool) adopt(at place, v version.Version) *Package {
	old := newPackage(at, v)
	if _, err := os.Stat(old.HashPath()); err != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), adoptionWait)
	defer cancel()
	unlock, err := p.locks.Lock(ctx, old.ArchivePath())
	if err != nil {
		return nil
	}
	defer unlock()
	if theirs := readPackage(at, v); theirs != nil {
		return theirs
	}
	if old.hashAsAdopted() != nil || old.writeMetadata() != nil {
		return nil
	}
	return old
}

// hashAsAdopted sets the content hash, if the folder holds a whole install and not what a fault left.
func (p *Package) hashAsAdopted() error {
	if _, err := os.Lstat(p.file(MetadataFile)); err == nil {
		return fs.ErrExist
	}
	archive, _, err := nupkg.OpenPackage(p.ArchivePath(), p.at.id, p.version)
	if err != nil {
		return err
	}
	defer archive.Close()
	entries, err := p.entriesOf(archive, "skip")
	if err != nil {
		return err
	}
	for _, e := range entries {
		if _, err := os.Stat(filepath.Join(p.Folder, e.Name)); err != nil {
			return err
		}
	}
	// A process that was killed while it wrote .nupkg.metadata leaves a temporary file, which would be listed as the package's.
	root, err := os.ReadDir(p.Folder)
	if err != nil {
		return err
	}
	for _, found := range root {
		if !p.accountsFor(found.Name(), entries) {
			return fs.ErrExist
		}
	}
	_, p.ContentHash, err = archive.Hashes()
	return err
}

func (p *Package) accountsFor(name string, entries []nupkg.Entry) bool {
	for _, e := range entries {
		if first, _, _ := strings.Cut(e.Name, "/"); strings.EqualFold(first, name) {
			return true
		}
	}
	return name == p.archiveName() || name == p.hashName()
}
