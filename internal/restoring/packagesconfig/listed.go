package packagesconfig

import (
	"cmp"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Listed is a package of a packages.config file, as pack sees it.
type Listed struct {
	ID      string
	Version version.Version
	// Allowed is allowedVersions, or else Version and above.
	Allowed  *version.Range
	Position diag.Position
}

// Dependencies returns the packages of a file that are not marked as developmentDependency.
func Dependencies(r *inputs.Recorder, path string) ([]Listed, error) {
	references, err := readFile(r, path)
	if err != nil {
		return nil, err
	}
	var listed []Listed
	for _, p := range references {
		if !p.isDevelopment {
			listed = append(listed, Listed{p.id, p.version, cmp.Or(p.allowed, version.AtLeast(p.version)), p.position})
		}
	}
	return listed, nil
}

// Archive returns the package's file in a packages folder, however its id and version are spelled there, or "".
func (p Listed) Archive(r *inputs.Recorder, folder string) string {
	entries, _ := r.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		if !ordinal.HasPrefixFold(name, p.ID+".") {
			continue
		}
		path := filepath.Join(folder, name, name+".nupkg")
		if v, err := version.Parse(name[len(p.ID)+1:]); err == nil && v.Equal(p.Version) && r.IsFile(path) {
			r.Stamp(path)
			return path
		}
	}
	return ""
}
