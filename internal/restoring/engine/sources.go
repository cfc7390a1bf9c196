package engine

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// sources holds the feeds and package folders of a run. Each is opened when first needed, so a run with nothing to do opens none.
// It is safe for concurrent use.
type sources struct {
	// feedOptions may be changed until the first feed is opened.
	feedOptions feed.Options
	folders     *globalpackages.Pool
	listings    *globalpackages.Listings
	installed   atomic.Int64
	// onWait, unless nil, is called when a search starts that its caller will have to wait for.
	onWait atomic.Pointer[func()]

	feeds      memo.Map[bool, *feed.Pool] // by whether the HTTP cache is off
	finders    memo.Map[finderKey, *finder.Finder]
	background sync.WaitGroup
	holding    sync.Once

	mu       sync.Mutex
	cleanups []func()
}

func openSources(o *Options) *sources {
	s := &sources{feedOptions: feed.Options{Env: o.Env, Offline: o.Offline, Interactive: o.Interactive, Log: o.Notify, Observe: o.Observe}}
	// A disk of its own keeps the packages' folders out of a watcher's trace.
	s.listings = globalpackages.NewListings(inputs.NewDisk(o.Env), recordFolder, "listings", o.Dir, o.Input)
	s.folders = globalpackages.NewPool(globalpackages.Options{
		Env: o.Env, Log: o.Notify, Listings: s.listings, Installed: func(*globalpackages.Package) { s.installed.Add(1) },
	})
	return s
}

// close waits for the searches, whose context must have ended, and then closes the feeds that they use.
func (s *sources) close() {
	s.background.Wait()
	for _, cleanup := range s.cleanups {
		cleanup()
	}
}

func (s *sources) atClose(cleanup func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cleanups = append(s.cleanups, cleanup)
}

// holdCaches keeps `nugettask cache` from removing anything until the run ends.
func (s *sources) holdCaches(ctx context.Context) {
	s.holding.Do(func() {
		// Without a folder for locks nothing can be removed either.
		if release, err := nugetlock.New(s.feedOptions.Env, s.feedOptions.Log).UseCaches(ctx); err == nil {
			s.atClose(release)
		}
	})
}

func (s *sources) feedPool(noCache bool) *feed.Pool {
	return s.feeds.Get(noCache, func() *feed.Pool {
		options := s.feedOptions
		options.NoCache = noCache
		pool := feed.NewPool(options)
		s.atClose(pool.Close)
		return pool
	})
}

type finderKey struct {
	settings         *nugetconfig.Settings
	folders, sources string
	switches         dgspec.Switches
}

// finderFor returns where a project's packages come from. Projects with equal settings get the same one.
func (s *sources) finderFor(p *dgspec.Project, settings *nugetconfig.Settings) *finder.Finder {
	key := finderKey{settings, p.PackagesPath + "\x00" + strings.Join(p.FallbackFolders, "\x00"), strings.Join(p.Sources, "\x00"), p.Switches}
	return s.finders.Get(key, func() *finder.Finder {
		f := &finder.Finder{
			Installed: s.folders.Open(p.PackagesPath, p.FallbackFolders, settings.Trust), Mapping: settings.Mapping,
			IgnoreFailedSources: p.Switches.IgnoreFailedSources, Go: s.inBackground,
		}
		for _, location := range p.Sources {
			f.Feeds = append(f.Feeds, s.feedPool(p.Switches.NoHTTPCache).Open(settings.Source(location)))
		}
		return f
	})
}

func (s *sources) inBackground(search func()) {
	if onWait := s.onWait.Load(); onWait != nil {
		(*onWait)()
	}
	s.background.Go(search)
}
