package packagesconfig

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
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
	// The file has just been read and checked, so neither this nor a range can fail.
	data, _ := r.ReadFile(path)
	root, _ := xmlfile.Parse(path, data)
	var listed []Listed
	for element := range root.Named("package") {
		p := references[0]
		references = references[1:]
		allowed := version.AtLeast(p.version)
		if text := element.Attr("allowedVersions"); text != "" {
			allowed, _ = version.ParseRange(text)
		}
		if !strings.EqualFold(element.Attr("developmentDependency"), "true") {
			listed = append(listed, Listed{p.id, p.version, allowed, p.position})
		}
	}
	return listed, nil
}

// Archive returns the package's file in a packages folder, however its id and version are spelled there, or "".
func (p Listed) Archive(r *inputs.Recorder, folder string) string {
	entries, _ := r.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		if len(name) <= len(p.ID) || !strings.EqualFold(name[:len(p.ID)+1], p.ID+".") {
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
