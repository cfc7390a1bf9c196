package pack

import (
	"strings"

	"github.com/nugettask/nugettask/internal/nuspec"
	"github.com/nugettask/nugettask/internal/xmlfile"
)

// planGenerated plans the packages of the manifests that the SDK has left for nugettask.targets.
// They are final: they have no tokens or patterns, and the symbol package has one of its own, beside the main one.
func (r *run) planGenerated(path string) error {
	m, err := r.readGenerated(path)
	if err != nil {
		return err
	}
	r.options.NoDefaultExcludes = true // The SDK has applied them, or the project has turned them off.
	var symbols *nuspec.Manifest
	if r.options.Symbols != NoSymbols && !r.options.Install {
		if symbols, err = r.readGenerated(strings.TrimSuffix(path, ".nuspec") + ".symbols.nuspec"); err != nil {
			return err
		}
	}
	return r.planProjectPackages(m, r.generatedFiles(m), r.generatedFiles(symbols))
}

func (r *run) readGenerated(path string) (*nuspec.Manifest, error) {
	data, err := r.disk.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := xmlfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	return nuspec.ParseGenerated(path, text)
}
