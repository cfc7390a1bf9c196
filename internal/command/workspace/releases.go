package workspace

import (
	"context"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/restoring/audit"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Sources returns those that the reader asks.
func (s *PackageReader) Sources() (sources []*nugetconfig.Source) {
	for _, f := range s.feeds {
		sources = append(sources, f.Source)
	}
	return sources
}

// WithSources returns a reader with the same settings, and with sources as a user typed them.
func (w *Workspace) WithSources(s *PackageReader, typed []string) *PackageReader {
	if len(typed) == 0 {
		return s
	}
	var sources []*nugetconfig.Source
	for _, text := range typed {
		sources = append(sources, s.Settings.SourceFromFlag(text, w.options.Dir))
	}
	return w.sharedReader(s.Settings, sources, s.Settings.PackagesFolder, nil)
}

// Search returns ids among which a mistyped one may be.
func (s *PackageReader) Search(ctx context.Context, id string) (ids []string) {
	_, _ = s.ask(id, func(f *feed.Feed) (bool, error) {
		ids = append(ids, slices.Sorted(slices.Values(f.Search(ctx, id)))...)
		return false, nil
	})
	return ids
}

// releasesKey is a feed, and an id in lower case.
type releasesKey struct {
	feed *feed.Feed
	id   string
}

// Releases returns what each of a reader's sources says of a package. A source is asked once, however many readers have it.
func (w *Workspace) Releases(ctx context.Context, s *PackageReader, id string) (all []feed.Release, err error) {
	_, err = s.ask(id, func(f *feed.Feed) (bool, error) {
		releases, err := w.releases.Do(releasesKey{f, strings.ToLower(id)}, func() ([]feed.Release, error) { return f.Releases(ctx, id) })
		all = append(all, releases...)
		return false, err
	})
	return all, err
}

// Vulnerabilities returns the audit data that a restore with a reader's sources would get, and the warnings that it would give.
func (w *Workspace) Vulnerabilities(ctx context.Context, s *PackageReader) (audit.Data, []*diag.Diagnostic) {
	return audit.Gather(ctx, w.feeds, s.Settings.AuditSources, s.Sources())
}
