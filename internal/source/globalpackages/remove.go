package globalpackages

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Contents lists the packages of a global packages folder, and what killed installs have left, in order. It reads no file,
// so that it does not count as a use. It follows no link, and passes over whatever does not look like a package.
func Contents(root string) (found []*Package) {
	for _, id := range subfolders(root) {
		var versions []version.Version
		for _, name := range subfolders(filepath.Join(root, id)) {
			if v, err := version.Parse(name); err == nil && v.Key() == name {
				versions = append(versions, v)
			}
		}
		slices.SortFunc(versions, version.Compare)
		for _, v := range versions {
			p := newPackage(place{root, id, v.Key()}, v)
			if id == strings.ToLower(id) && slices.ContainsFunc([]string{MetadataFile, p.hashName(), p.archiveName(), p.manifestName()}, p.has) {
				found = append(found, p)
			}
		}
	}
	return found
}

func subfolders(folder string) (names []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

func (p *Package) has(name string) bool {
	_, err := os.Lstat(p.file(name))
	return err == nil
}

// Remove uninstalls a package under NuGet's lock.
func (p *Pool) Remove(ctx context.Context, installed *Package) error {
	unlock, err := p.locks.Lock(ctx, installed.ArchivePath())
	if err != nil {
		return err
	}
	defer unlock()
	_, err = installed.uninstall()
	return err
}

// uninstall needs the package's lock. Its .nupkg.metadata goes first, so what a fault leaves does not count as installed.
func (p *Package) uninstall() (uninstalled bool, err error) {
	if err := os.RemoveAll(p.file(MetadataFile)); err != nil {
		return false, err
	}
	return true, removeHashFirst(p.Folder)
}
