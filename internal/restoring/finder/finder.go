// Package finder finds the version that a range gets among the installed packages and the sources, and installs it.
//
// An installed lower bound needs no source. Otherwise folders are asked before servers, and of sources
// that offer the same version the first in the configuration wins, where NuGet takes the fastest.
// Each search runs once in a run, in the background, so a resolver can start many before it waits for one.
package finder

import (
	"context"
	"slices"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Finder serves all the projects that have the same folders and sources. It is safe for concurrent use.
type Finder struct {
	Installed *globalpackages.Folders
	Feeds     []*feed.Feed
	Mapping   *nugetconfig.Mapping
	// IgnoreFailedSources makes a source that fails count as one without the package.
	IgnoreFailedSources bool
	// Go runs background work, which must end before the feeds are closed.
	Go func(func())

	searches memo.Map[searchKey, *Search]
}

type searchKey struct{ id, versions string }

// Search is the search for one range of one package.
type Search struct {
	ID string
	// Ignored holds the failures of sources that were passed over. It is set once Manifest returns.
	Ignored []error

	found, finished chan struct{} // nil if there was nothing to wait for
	manifest        *nuspec.Package
	installed       *globalpackages.Package
	err, installErr error
}

// Manifest waits until the version is chosen, and returns its manifest, or nil if no version fits.
func (s *Search) Manifest() (*nuspec.Package, error) {
	if s.found != nil {
		<-s.found
	}
	return s.manifest, s.err
}

// Installed waits until the package is installed. It returns nil and no error if Manifest has none.
func (s *Search) Installed() (*globalpackages.Package, error) {
	if s.finished != nil {
		<-s.finished
	}
	return s.installed, s.installErr
}

// Find starts the search for the best version of a package, or joins it.
func (f *Finder) Find(ctx context.Context, id string, versions *version.Range) *Search {
	return f.searches.Get(searchKey{id, versions.String()}, func() *Search {
		s := &Search{ID: id}
		if versions.PrefersMin() {
			if s.installed = f.Installed.Find(id, versions.Min); s.installed != nil {
				s.manifest, s.err = s.installed.Manifest()
				return s
			}
		}
		s.found, s.finished = make(chan struct{}), make(chan struct{})
		f.Go(func() { f.run(ctx, s, versions) })
		return s
	})
}

func (f *Finder) run(ctx context.Context, s *Search, versions *version.Range) {
	defer close(s.finished)
	best := f.choose(ctx, s, versions)
	if s.err == nil && !best.version.IsZero() {
		if s.installed = f.Installed.Find(s.ID, best.version); s.installed != nil {
			s.manifest, s.err = s.installed.Manifest()
		} else if best.from != nil {
			s.manifest, s.err = best.from.Manifest(ctx, s.ID, best.version)
		}
	}
	// The resolver goes on while the package is unpacked.
	close(s.found)
	if s.err == nil && s.manifest != nil && s.installed == nil {
		s.installed, s.installErr = f.Installed.Install(ctx, s.ID, best.version, best.from)
	}
}

// offer is what one source has for a range.
type offer struct {
	version version.Version // zero if nothing
	from    *feed.Feed      // nil for an installed version
	err     error
}

func (f *Finder) choose(ctx context.Context, s *Search, versions *version.Range) (best offer) {
	if s.err = f.Installed.CheckFallbacks(); s.err != nil {
		return offer{}
	}
	// What is installed can serve in place of a missing lower bound, but never holds a floating version back.
	if !versions.IsFloating() {
		best.version, _ = versions.Best(f.Installed.Versions(s.ID))
	}
	asksTwice := !versions.IsFloating() && best.version.IsZero()
	isFinal := func() bool {
		return !versions.IsFloating() && !best.version.IsZero() && best.version.Equal(versions.Min)
	}
	for _, overHTTP := range [...]bool{false, true} {
		feeds := slices.DeleteFunc(f.FeedsFor(s.ID), func(from *feed.Feed) bool { return from.Source.Location.IsHTTP() != overHTTP })
		for _, answer := range f.ask(ctx, feeds, s.ID, versions) {
			switch next := <-answer; {
			case next.err != nil && f.IgnoreFailedSources && ctx.Err() == nil:
				s.Ignored = append(s.Ignored, next.err)
			case next.err != nil:
				s.err = next.err
				return offer{}
			case !next.version.IsZero() && versions.IsBetter(best.version, next.version):
				best = next
			}
			if overHTTP && isFinal() {
				break
			}
		}
		if isFinal() {
			break
		}
	}
	if asksTwice && !best.version.IsZero() {
		// NuGet then asks the sources again for the version that it found, and logs each failure again.
		s.Ignored = append(s.Ignored, s.Ignored...)
	}
	return best
}

// ask puts the question to all servers at once, and to folders one by one.
func (f *Finder) ask(ctx context.Context, feeds []*feed.Feed, id string, versions *version.Range) []chan offer {
	answers := make([]chan offer, len(feeds))
	for i, from := range feeds {
		answers[i] = make(chan offer, 1)
		answer := func() {
			found, _, err := from.Best(ctx, id, versions)
			answers[i] <- offer{found, from, err}
		}
		if len(feeds) > 1 && from.Source.Location.IsHTTP() {
			f.Go(answer)
		} else {
			answer()
		}
	}
	return answers
}

// FeedsFor returns the sources that source mapping allows for a package.
func (f *Finder) FeedsFor(id string) []*feed.Feed {
	return slices.DeleteFunc(slices.Clone(f.Feeds), func(from *feed.Feed) bool { return !f.Mapping.Allows(id, from.Source) })
}

// Sources returns the source of each feed.
func (f *Finder) Sources() (sources []*nugetconfig.Source) {
	for _, from := range f.Feeds {
		sources = append(sources, from.Source)
	}
	return sources
}
