package restore

import (
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/paging"
	"github.com/nugettask/nugettask/internal/store"
	"github.com/nugettask/nugettask/internal/version"
)

// preload reads, while the first stale projects are evaluated, what the last run says that they will need.
func (r *run) preload(s *state, stale []string) {
	if len(stale) == 0 {
		return
	}
	r.preloading.Do(func() {
		paging.Expect(paging.Much)
		r.background.Go(func() {
			paging.GrowStack()
			if len(stale) >= runtime.GOMAXPROCS(0) {
				r.listings.CheckAll()
				return
			}
			r.listings.Preload()
			if r.follower != nil {
				return // It may yet remove packages.
			}
			for _, path := range s.record.Unchanged(stale[0]) {
				if r.holdCaches(); r.ctx.Err() == nil {
					r.stores.Preload(path)
				}
			}
		})
	})
}

// readAhead does on a spare core what the project will probably ask for next.
func (j *job) readAhead() {
	paging.GrowStack()
	j.holdCaches()
	found := j.readManifests()
	if j.follower != nil {
		return // It may yet remove one of them for another project.
	}
	unused := j.disk.Recorder()
	for _, installed := range highest(found) {
		if j.ctx.Err() == nil {
			j.assets.Prepare(installed)
			j.stampPackage(unused, installed.HashPath())
		}
	}
}

// highest leaves out the packages that will probably lose to a higher version.
func highest(packages []*store.Package) []*store.Package {
	best := make(map[string]*store.Package, len(packages))
	id := func(p *store.Package) string { return p.Path[:strings.IndexByte(p.Path, '/')] }
	for _, p := range packages {
		if rival := best[id(p)]; rival == nil || version.Compare(p.Version(), rival.Version()) > 0 {
			best[id(p)] = p
		}
	}
	return slices.DeleteFunc(packages, func(p *store.Package) bool { return best[id(p)] != p })
}

// readManifests reads those of the installed packages that the resolver will probably ask for.
// It goes through each list backwards, so that the two seldom wait for the same one.
func (j *job) readManifests() (found []*store.Package) {
	packages, frameworks := j.catalog(j.spec, j.settings).Store, j.spec.Targets[0].Frameworks()
	seen := map[*store.Package]bool{}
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
