package packagesconfig

import (
	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Place is where a restore gets packages and where it puts them.
type Place struct {
	Settings *nugetconfig.Settings
	Sources  []*nugetconfig.Source // in the order in which they are asked
	Folder   string

	folder *folder
}

// Locate returns the place that Restore would use. It needs the folders, Sources, Reads and Config of the options.
func Locate(options Options) (*Place, error) {
	r := &run{Options: options}
	if err := r.configure(); err != nil {
		return nil, err
	}
	return &Place{r.settings, r.sources, r.folder.root, r.folder}, nil
}

// Archive returns the .nupkg file of a restored package, or "".
func (p *Place) Archive(id string, v version.Version) string {
	if h := p.folder.find(reference{id: id, version: v}); h != (home{}) && filestat.IsFile(p.folder.archivePath(h)) {
		return p.folder.archivePath(h)
	}
	return ""
}

// Check returns the mistakes of a file, as Restore reports them.
func Check(path string, data []byte) error {
	_, err := parse(path, data)
	return diag.Failure(diag.From(err, diag.In(path)))
}
