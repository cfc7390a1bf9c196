package engine

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/audit"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// waitingProjects is how many projects may wait for packages, beyond those that keep the cores busy.
const waitingProjects = 30

// restorer restores PackageReference projects side by side, and holds what they share.
type restorer struct {
	config     *nugetconfig.Loader
	sources    *sources
	follower   Follower    // may be nil
	inspection *inspection // may be nil
	force      bool

	resolver resolve.Session
	assets   assets.Session
	runtimes runtimeGraphs
	packages packageChecks
	// prefetched has the finders for whose settings the vulnerability data has been asked.
	prefetched memo.Map[*finder.Finder, struct{}]

	done  atomic.Int64 // of total, over all calls of restoreAll
	total int
}

// restoreAll has one project at work on each core, and more once some must wait for packages. progress may be nil.
func (r *restorer) restoreAll(ctx context.Context, projects []*plannedProject, progress func(done, total int)) {
	projects = slices.DeleteFunc(slices.Clone(projects), func(p *plannedProject) bool { return !p.usesPackageReference() })
	r.total += len(projects)
	workers := parallel.NewPool(projects, func(p *plannedProject) {
		if ctx.Err() == nil {
			p.status = Restored
			err := r.restore(ctx, p)
			if p.diagnostics = append(p.diagnostics, diag.From(err, diag.In(p.path))...); diag.Failure(p.diagnostics) != nil {
				p.status = Failed
			}
		}
		if progress != nil {
			progress(int(r.done.Add(1)), r.total)
		}
	})
	r.sources.onWait.Store(new(sync.OnceFunc(func() { workers.Add(waitingProjects) })))
	defer r.sources.onWait.Store(nil)
	workers.Run(runtime.GOMAXPROCS(0))
}

// restore brings one project's files up to date, and adds to its diagnostics.
func (r *restorer) restore(ctx context.Context, p *plannedProject) error {
	settings, err := r.config.LoadListed(p.reads, p.spec.ConfigFiles)
	if err != nil {
		return err
	}
	out := &outputs{
		graph: dgspec.Graph{Restore: []string{p.path}, Projects: p.closure}, spec: p.spec, paths: outputPathsOf(p.spec, lockfile.Path(p.spec, p.reads.IsFile)),
		reads: p.reads, packages: &r.packages, follower: r.follower,
	}
	mustResolve := beginFollowed(r.follower, p.spec, settings) // It may remove packages, so none is looked at before.
	var hash string
	if !r.inspection.skipsAssets() {
		hash = out.specHash()
	}
	if !mustResolve && !r.force && !p.spec.Switches.Force && !p.spec.Switches.ForceEvaluate {
		if log, ok := out.areUpToDate(hash); ok {
			p.status, p.diagnostics = UpToDate, append(p.diagnostics, diagnosticsOf(log, p.path)...)
			return nil
		}
	}

	r.sources.holdCaches(ctx)
	j := &job{
		spec: p.spec, closure: p.closure, reads: p.reads, finder: r.sources.finderFor(p.spec, settings),
		resolver: &r.resolver, runtimes: &r.runtimes, inspection: r.inspection, lock: lock{path: out.paths.lock},
		hasSpareCore: r.follower == nil && r.total < runtime.GOMAXPROCS(0),
	}
	feeds := r.sources.feedPool(p.spec.Switches.NoHTTPCache)
	if j.willAudit() {
		r.prefetched.Get(j.finder, func() (nothing struct{}) {
			audit.Prefetch(ctx, feeds, settings.AuditSources, j.finder.Sources(), r.sources.background.Go)
			return nothing
		})
	}
	chosen, err := j.resolve(ctx, &r.assets, func() (audit.Data, []*diag.Diagnostic) {
		return audit.Gather(ctx, feeds, settings.AuditSources, j.finder.Sources())
	})
	p.diagnostics = slices.Concat(p.diagnostics, j.unlogged, diagnosticsOf(j.log, p.path))
	p.mayDiffer = p.mayDiffer || j.lock.warnsOnce
	switch {
	case err != nil:
		return err
	case ctx.Err() != nil: // What a cancelled search says must not be written down.
	case r.inspection != nil && !r.inspection.show(j, out.paths):
	case j.outOfRoom: // The old files are better than ones without that package.
	default:
		return out.write(j, chosen, hash)
	}
	return nil
}
