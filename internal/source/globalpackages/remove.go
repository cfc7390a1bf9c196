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

// Remove uninstalls a package under NuGet's lock. Its .nupkg.metadata goes first, so what an interruption leaves does not count as installed.
func (p *Pool) Remove(ctx context.Context, installed *Package) error {
	unlock, err := p.locks.Lock(ctx, installed.ArchivePath())
	if err != nil {
		return err
	}
	defer unlock()
	if err := os.RemoveAll(installed.file(MetadataFile)); err != nil {
		return err
	}
	return removeHashFirst(installed.Folder)
}
