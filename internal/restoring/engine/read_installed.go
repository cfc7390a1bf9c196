package engine

import (
	"context"
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// readInstalled reads the manifests and file lists of the installed packages that the resolver will probably ask for.
// Run on a spare core, it takes 3 ms of 46 off the restore of one edited project.
// It goes through each list backwards, so that the two seldom wait for the same package.
func (j *job) readInstalled(ctx context.Context) {
	target := j.spec.Targets[0]
	var found []*globalpackages.Package
	seen := map[*globalpackages.Package]bool{nil: true}
	var visit func(id string, versions *version.Range)
	visit = func(id string, versions *version.Range) {
		if versions == nil || !versions.PrefersMin() || ctx.Err() != nil {
			return
		}
		installed := j.finder.Installed.Find(id, versions.Min)
		if seen[installed] {
			return
		}
		seen[installed], found = true, append(found, installed)
		if manifest, err := installed.Manifest(); err == nil {
			dependencies, _ := manifest.Dependencies.NearestOf(target.Frameworks())
			for _, d := range slices.Backward(dependencies) {
				if !target.Prune.Prunes(d.ID, d.Range) {
					visit(d.ID, d.Range)
				}
			}
		}
	}
	for _, project := range slices.Backward(j.closure) {
		for _, t := range project.Targets {
			for _, d := range slices.Backward(t.Dependencies) {
				visit(d.ID, d.Range)
			}
		}
	}
	for _, installed := range found {
		if ctx.Err() == nil {
			_, _ = installed.Files() // Whoever needs them gets the error too.
		}
	}
}
