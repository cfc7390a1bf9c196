package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// resolveGraphs makes a graph for each framework, and then for each of its runtimes. If the restore
// has failed by then, or a source fails, the graphs are empty, so that the files still tell the build why.
func (j *job) resolveGraphs(ctx context.Context) error {
	for _, runtime := range append([]string{""}, j.spec.Runtimes...) {
		for _, t := range j.spec.Targets {
			j.graphs = append(j.graphs, resolve.Empty(resolve.Request{
				Project: j.spec, Target: t, Runtime: runtime, Closure: j.closure, Legacy: j.usesLegacyResolver(),
			}))
		}
	}
	// NU1507 may have been made an error, but the sources can still be used.
	stops := func(e restorelog.Entry) bool { return e.Level == restorelog.Error && e.Code != "NU1507" }
	if j.lock.refused || slices.ContainsFunc(j.log, stops) {
		return nil
	}
	if j.hasSpareCore && len(j.spec.Targets) > 0 {
		j.finder.Go(func() { j.readInstalled(ctx) })
	}
	downloads := j.startDownloads(ctx)
	graphs := make([]*resolve.Graph, len(j.graphs))
	for i, empty := range j.graphs {
		var err error
		if graphs[i], err = j.resolveOne(ctx, empty.Request, graphs[i%len(j.spec.Targets)]); err != nil {
			j.addFailure(err, "")
			return nil
		}
	}
	j.graphs = graphs
	j.awaitPackages(ctx, downloads)
	return j.checkClientVersions()
}

// usesLegacyResolver follows the SDK: 8 has no other, and before 10 the new one is not trusted with lock files.
// For classic projects that came later.
func (j *job) usesLegacyResolver() bool {
	p := j.spec
	trustedWithLock := p.LevelAtLeast(10, 100) && (p.UsesNETSdk || p.SDKAtLeast(10, 300))
	return p.LegacyResolver || len(p.Supports) > 0 || !p.SDKAtLeast(9, 100) || j.lock.enabled && !trustedWithLock
}

func logName(p *dgspec.Project, t *dgspec.Target) string {
	return resolve.Request{Project: p, Target: t}.LogName()
}

// resolveOne resolves a graph. portable is that of the same framework without a runtime.
func (j *job) resolveOne(ctx context.Context, request resolve.Request, portable *resolve.Graph) (g *resolve.Graph, err error) {
	if request.Runtime != "" {
		if request.Runtimes, err = j.runtimes.of(portable, j.reads); err != nil {
			return nil, err
		}
	}
	locked := j.lock.versions(request)
	request.Find = func(id string, versions *version.Range) resolve.Search {
		if locked != nil {
			v, ok := locked[strings.ToLower(id)]
			if !ok {
				return notLocked{}
			}
			versions = version.Exactly(v)
		}
		return j.finder.Find(ctx, id, j.inspection.hold(j.spec, id, versions))
	}
	return j.resolver.Resolve(request)
}

// notLocked is the search for a package that a lock file in force does not have.
type notLocked struct{}

func (notLocked) Manifest() (*nuspec.Package, error) { return nil, nil }

type download struct {
	dgspec.Download
	target *dgspec.Target
	search *finder.Search
}

func (j *job) startDownloads(ctx context.Context) (downloads []download) {
	for _, t := range j.spec.Targets {
		for _, d := range t.Downloads {
			downloads = append(downloads, download{d, t, j.finder.Find(ctx, d.ID, d.Range)})
		}
	}
	return downloads
}

// awaitPackages waits until all that was found is installed, and logs what went wrong on the way.
func (j *job) awaitPackages(ctx context.Context, downloads []download) {
	seen := map[*finder.Search]bool{}
	await := func(s *finder.Search) {
		if s == nil || seen[s] {
			return
		}
		seen[s] = true
		installed, err := s.Installed()
		if installed != nil {
			for _, warning := range installed.Warnings {
				j.add(restorelog.Of(warning).About(s.ID))
			}
		}
		if _, searchErr := s.Manifest(); cmp.Or(searchErr, err) != nil {
			j.addFailure(cmp.Or(searchErr, err), s.ID)
		}
		for _, ignored := range s.Ignored {
			j.add(restorelog.Warningf("NU1801", "%s", diag.From(ignored, diag.Position{})[0].Message))
		}
	}
	for _, g := range j.graphs {
		for _, search := range g.Searches {
			s, _ := search.(*finder.Search)
			await(s)
		}
	}
	var missing []restorelog.Entry
	for _, d := range downloads {
		await(d.search)
		if installed, _ := d.search.Installed(); installed != nil {
			j.downloads = append(j.downloads, installed)
		} else if manifest, err := d.search.Manifest(); manifest == nil && err == nil {
			route := j.spec.Name + " downloads " + d.ID + " " + d.Range.Pretty()
			missing = append(missing, j.finder.Explain(ctx, d.ID, d.Range, route).About(d.ID, logName(j.spec, d.target)))
		}
	}
	j.add(restorelog.Merge(missing)...)
}

// addFailure logs the failure of a source or of an install, once. Only one about a signature names its package, as in NuGet.
func (j *job) addFailure(err error, id string) {
	j.outOfRoom = j.outOfRoom || atomicfile.IsOutOfRoom(err)
	j.lock.incomplete = true
	for _, d := range diag.From(err, diag.Position{}) {
		entry := restorelog.Errorf(cmp.Or(d.Code, "NU1000"), "%s", d.Message).At(d.Position)
		if strings.HasPrefix(d.Code, "NU3") {
			entry = entry.About(id)
		}
		if !slices.ContainsFunc(j.log, func(known restorelog.Entry) bool { return known.Message == entry.Message }) {
			j.add(entry)
		}
	}
}

func (j *job) checkClientVersions() error {
	var failures []error
	ours := j.spec.NuGetVersion()
	for _, g := range j.graphs {
		for _, n := range g.Nodes {
			if n.Kind == resolve.Package && version.Compare(n.Manifest.MinClientVersion, ours) > 0 {
				failures = append(failures, diag.Errorf(n.Entrance().Position, "NU1401",
					"%s: the package needs NuGet %s, and the project's SDK has %s. Use a newer SDK, or an older version of the package.",
					n.Route(), n.Manifest.MinClientVersion, ours))
			}
		}
	}
	return errors.Join(failures...)
}

// explainMissing reports the packages of which no version fits.
func (j *job) explainMissing(ctx context.Context) []restorelog.Entry {
	var entries []restorelog.Entry
	// The first route serves all graphs, so that their entries merge.
	explained := map[string]restorelog.Entry{}
	for _, g := range j.graphs {
		for _, n := range g.Nodes {
			if n.Kind != resolve.Missing {
				continue
			}
			key := n.Key() + n.Edge.Range.String()
			if _, ok := explained[key]; !ok {
				explained[key] = j.finder.Explain(ctx, n.ID, n.Edge.Range, j.lock.route(g, n)).At(n.Entrance().Position)
			}
			entries = append(entries, explained[key].About(n.ID, g.LogName()))
		}
	}
	return restorelog.Merge(entries)
}
