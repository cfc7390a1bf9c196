package engine

import (
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// preload reads, while the first stale projects are evaluated, what the last run says that they will need.
func (e *evaluator) preload(stale []*evaluated) {
	if len(stale) >= runtime.GOMAXPROCS(0) {
		e.listings.CheckAll()
		return
	}
	e.listings.Preload()
	if e.follower != nil {
		return // It may yet remove packages.
	}
	for _, path := range e.record.Unchanged(stale[0].path) {
		if e.holdCaches(); e.ctx.Err() == nil {
			e.stores.Preload(path)
		}
	}
}

// readAhead does on a spare core what the project will probably ask for next.
func (j *job) readAhead() {
	j.holdCaches()
	found := j.readManifests()
	if j.follower != nil {
		return // It may yet remove one of them for another project.
	}
	unused := j.disk.Recorder()
	for _, installed := range globalpackages.Highest(found) { // The others will probably lose.
		if j.ctx.Err() == nil {
			j.assets.Prepare(installed)
			j.stampPackage(unused, installed.HashPath())
		}
	}
}

// readManifests reads those of the installed packages that the resolver will probably ask for.
// It goes through each list backwards, so that the two seldom wait for the same one.
func (j *job) readManifests() (found []*globalpackages.Package) {
	packages, frameworks := j.catalog(j.spec, j.settings).Store, j.spec.Targets[0].Frameworks()
	seen := map[*globalpackages.Package]bool{}
	var visit func(id string, versions *version.Range)
	visit = func(id string, versions *version.Range) {
		if versions == nil || !versions.MinInclusive || versions.IsFloating() || j.ctx.Err() != nil {
			return
		}
		installed := packages.Find(id, versions.Min)
		if installed == nil || seen[installed] {
			return
		}
		seen[installed], found = true, append(found, installed)
		if manifest, err := installed.Manifest(); err == nil {
			dependencies, _ := manifest.Dependencies.NearestOf(frameworks)
			for _, d := range slices.Backward(dependencies) {
				if !j.spec.Targets[0].Prune.Prunes(d.ID, d.Range) {
					visit(d.ID, d.Range)
				}
			}
		}
	}
	for _, p := range slices.Backward(j.closure) {
		for _, t := range p.Targets {
			for _, d := range slices.Backward(t.Dependencies) {
				visit(d.ID, d.Range)
			}
		}
	}
	return found
}
