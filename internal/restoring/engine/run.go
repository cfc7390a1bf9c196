package engine

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// waitingProjects is how many projects may wait for packages, beyond those that keep the cores busy.
const waitingProjects = 30

// run is one restore, with all that its projects share.
type run struct {
	Options
	ctx     context.Context
	cancel  context.CancelFunc
	result  Result
	said    map[string]bool
	globals globalprops.Set

	disk     *inputs.Disk
	config   *nugetconfig.Loader
	stores   *globalpackages.Pool
	listings *globalpackages.Listings
	feeds    memo.Map[bool, *feed.Pool] // by whether the HTTP cache is off

	catalogs      memo.Map[catalogKey, *finder.Catalog]
	resolver      resolve.Session
	assets        assets.Session
	runtimeFiles  inputs.Shared[string, *rid.Graph]
	runtimeGraphs memo.Map[string, *rid.Graph]
	packageFiles  inputs.Shared[string, struct{}]
	existing      memo.Map[string, bool]

	follower     Follower // nil unless a watcher has started the run
	installTimes memo.Map[string, time.Time]

	inspectRequest *inspect.Request
	inspection     *inspection // nil in a plain run
	holding        sync.Once

	// crew has one project at work for each core, until some must wait for packages. It is nil before they start.
	crew         *parallel.Pool
	hasSpareCore bool
	widen        sync.Once
	background   sync.WaitGroup
	installed    atomic.Int64
	mu           sync.Mutex
	cleanups     []func()
}

func newRun(ctx context.Context, request Request) *run {
	options := request.Options
	r := &run{Options: options, follower: request.Follower, inspectRequest: request.Inspect, said: map[string]bool{}, disk: inputs.NewDisk(options.Env).TracedBy(request.Trace), config: nugetconfig.NewLoader(options.Env)}
	r.ctx, r.cancel = context.WithCancel(ctx)
	for _, path := range []*string{&r.Input, &r.ConfigFile, &r.PackagesDir, &r.PackagesConfig.SolutionDir} {
		if *path != "" {
			*path = r.abs(*path)
		}
	}
	// A disk of its own keeps the packages' folders from a watcher.
	r.listings = globalpackages.NewListings(inputs.NewDisk(r.Env), stateFolder, "listings", r.Dir, r.Input)
	r.stores = globalpackages.NewPool(globalpackages.Options{Env: r.Env, Log: r.Notify, Listings: r.listings, Installed: func(*globalpackages.Package) { r.installed.Add(1) }})
	return r
}

// abs resolves a path that a user typed, with either slash. Like NuGet, it keeps a final one.
func (r *run) abs(path string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	full := filepath.Join(r.Dir, path)
	if filepath.IsAbs(path) {
		full = filepath.Clean(path)
	}
	if slash := string(filepath.Separator); strings.HasSuffix(path, slash) && !strings.HasSuffix(full, slash) {
		return full + slash
	}
	return full
}

// close ends the searches that nobody waits for any more, then the feeds that they use.
func (r *run) close() {
	r.cancel()
	r.background.Wait()
	for _, cleanup := range r.cleanups {
		cleanup()
	}
}

// report adds diagnostics to the result, each only once.
func (r *run) report(diagnostics ...*diag.Diagnostic) {
	for _, d := range diagnostics {
		if text := d.Error(); !r.said[text] {
			r.said[text] = true
			r.result.Diagnostics = append(r.result.Diagnostics, d)
		}
	}
}

func (r *run) execute() error {
	path, err := r.findInput()
	if err != nil {
		return err
	}
	if r.inspectRequest != nil {
		return r.inspect(r.inspectRequest, path)
	}
	if isPackagesConfig(path) {
		return r.restoreLonePackagesConfig(path)
	}
	state := r.loadState(path)
	in, err := r.readInput(path, state)
	if err != nil {
		return err
	}
	plan, err := r.plan(in, state)
	if err != nil {
		return err
	}
	r.listings.Trust(state.listedByAll(plan.stale))
	r.restoreAll(plan.stale)
	r.conclude(plan)
	if r.ctx.Err() != nil {
		return nil
	}
	if len(plan.stale) > 0 {
		r.background.Go(func() { r.listings.Save(len(plan.stale) < len(plan.all)) })
	}
	state.save(plan, globalprops.Set(r.Properties).Secrets())
	return r.restorePackagesConfigs(in, plan)
}

func (r *run) restoreAll(projects []*member) {
	projects = slices.DeleteFunc(slices.Clone(projects), func(m *member) bool { return m.spec == nil || m.spec.Style != dgspec.PackageReference })
	r.hasSpareCore = len(projects) < runtime.GOMAXPROCS(0)
	var done atomic.Int64
	r.crew = parallel.NewPool(projects, func(m *member) {
		if r.ctx.Err() == nil {
			r.restoreProject(m)
		}
		if r.Progress != nil {
			r.Progress(int(done.Add(1)), len(projects))
		}
	})
	r.crew.Run(runtime.GOMAXPROCS(0))
}

// inBackground starts a search. Since its project will wait for it, more projects get their turn.
func (r *run) inBackground(search func()) {
	r.widen.Do(func() { r.crew.Add(waitingProjects) })
	r.background.Go(search)
}

func (r *run) conclude(p *plan) {
	var engine dgspec.Warnings
	for _, m := range p.all {
		if m.EngineWarnings != nil {
			engine = *m.EngineWarnings
		}
	}
	for _, m := range p.all {
		outcome := Project{Path: m.path, Status: m.status, Reason: m.reason}
		for _, d := range m.Diagnostics {
			shown := *d
			switch {
			case d.Severity != diag.Warning || d.Code == "":
			case slices.Contains(engine.NoWarn, d.Code):
				continue
			case engine.MakesError(d.Code):
				shown.Severity, outcome.Status = diag.Error, Failed
			}
			r.report(&shown)
		}
		if m.status != "" {
			r.result.Projects = append(r.result.Projects, outcome)
		}
	}
}

func (r *run) feedPool(noCache bool) *feed.Pool {
	return r.feeds.Get(noCache, func() *feed.Pool {
		pool := feed.NewPool(feed.Options{
			Env: r.Env, NoCache: noCache, Offline: r.Offline, Interactive: r.Interactive,
			Serial: r.globals.IsTrue("RestoreDisableParallel"), Log: r.Notify,
		})
		r.mu.Lock()
		defer r.mu.Unlock()
		r.cleanups = append(r.cleanups, pool.Close)
		return pool
	})
}

type catalogKey struct {
	settings         *nugetconfig.Settings
	folders, sources string
	switches         dgspec.Switches
}

// catalog returns where a project's packages come from. Projects with equal settings get the same one.
func (r *run) catalog(p *dgspec.Project, settings *nugetconfig.Settings) *finder.Catalog {
	key := catalogKey{settings, p.PackagesPath + "\x00" + strings.Join(p.FallbackFolders, "\x00"), strings.Join(p.Sources, "\x00"), p.Switches}
	return r.catalogs.Get(key, func() *finder.Catalog {
		c := &finder.Catalog{
			Store: r.stores.Open(p.PackagesPath, p.FallbackFolders, settings.Trust), Mapping: settings.Mapping,
			IgnoreFailedSources: p.Switches.IgnoreFailedSources, Go: r.inBackground,
		}
		for _, location := range p.Sources {
			c.Feeds = append(c.Feeds, r.feedPool(p.Switches.NoHTTPCache).Open(settings.Source(location)))
		}
		return c
	})
}
