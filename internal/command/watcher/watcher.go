// Package watcher packs and restores again whenever an input changes. The public package watch states what it promises.
//
// Each pack or restore is a job, with a trace of what its last run read. A round runs the jobs whose trace no longer holds, packs first.
package watcher

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/uptodate/fswatch"
)

const (
	errorHold = 300 * time.Millisecond
	// maxHolds keeps files that never stop changing from hiding an error.
	maxHolds = 20
)

// Options says what to keep current. It needs at least one pack or restore. Their Force applies to the first run only.
type Options struct {
	Packs    []packing.Options
	Restores []restoring.Options
	// Poll looks at the files five times a second, for mounts that send no events.
	Poll bool
	// Report, unless nil, gets each event, on the goroutine that called Run.
	Report func(Event)
}

// Event is one run, or else a notice, which has only Diagnostics.
type Event struct {
	// Changed lists the files that caused the run, or else the folders whose listing did, in order. It is empty for the first.
	Changed []string
	// Packs and Restores are the results of those that ran.
	Packs    []packing.Result
	Restores []restoring.Result
	// Replaced lists the packages whose stale copy was taken out of a global packages folder.
	Replaced []packing.Package
	// Diagnostics holds those of all the results, and the watch's own.
	Diagnostics []*Diagnostic
	Duration    time.Duration
}

// Diagnostic is a message with a severity, NuGet's code if it has one, and a position.
// Its Error method gives the line that MSBuild understands.
type Diagnostic = diag.Diagnostic

// Run packs and restores, and does so again after each change, until ctx ends.
// It returns nil then. An error is a mistake in the options.
func Run(ctx context.Context, options Options) error {
	w, err := newWatcher(options)
	if err != nil {
		return err
	}
	m := fswatch.New(options.Poll, func(cause error) {
		w.report(Event{Diagnostics: []*Diagnostic{diag.Infof(diag.Position{},
			"The system gives no more file events (%v), so the watch polls from now on. "+
				"On Linux, raise fs.inotify.max_user_watches and max_user_instances.", cause)}})
	})
	defer m.Close()
	for w.update(ctx, m); m.Await(ctx, w) == nil; {
		w.update(ctx, m)
	}
	return nil
}

// watcher is one call of Run.
type watcher struct {
	report  func(Event)
	jobs    []*job // packs first
	feeds   feeds
	copies  installedCopies
	repeats repeats
}

func newWatcher(options Options) (*watcher, error) {
	w := &watcher{report: options.Report}
	if w.report == nil {
		w.report = func(Event) {}
	}
	var folders []string
	for _, o := range options.Packs {
		j := w.newJob(o.Env, w.packWork(o))
		if o.Build && !o.DryRun {
			j.sources = &sources{options: o}
		}
		w.jobs, folders = append(w.jobs, j), append(folders, o.Dir)
	}
	for _, o := range options.Restores {
		w.jobs, folders = append(w.jobs, w.newJob(o.Env, restoreWork(o))), append(folders, o.Dir)
	}
	switch {
	case len(folders) == 0:
		return nil, errors.New("watch: the options have nothing to pack or restore")
	case slices.ContainsFunc(folders, func(dir string) bool { return !filepath.IsAbs(dir) }):
		return nil, errors.New("watch: each Dir must be an absolute path")
	}
	return w, nil
}

// Paths tells fswatch which files and folders to watch.
func (w *watcher) Paths(visit func(path string, listed bool)) {
	for _, j := range w.jobs {
		if j.trace.Paths(visit); j.sources != nil {
			j.sources.paths(visit)
		}
	}
	w.feeds.paths(visit)
}

// Changed finds out which jobs are due, and reports whether any is.
func (w *watcher) Changed() (due bool) {
	feedChanges := w.feeds.refresh(w.repeats.has)
	for _, j := range w.jobs {
		j.look(feedChanges)
		due = due || j.isDue()
	}
	return due
}

// update runs what is due, and reports it. A success is reported at once. An error may come from a save or a checkout
// that is half done, so it is held back for a moment, and dropped if another change mends it.
func (w *watcher) update(ctx context.Context, m *fswatch.Monitor) {
	u, isFirst := &unreported{results: map[*job]Event{}}, w.jobs[0].trace == nil
	w.round(ctx, u)
	for held := 0; held < maxHolds && u.hasErrors() && w.changesSoon(ctx, m); held++ {
		w.round(ctx, u)
	}
	if isFirst {
		u.changed = nil
	}
	event := u.event(w.jobs)
	event.Replaced, event.Diagnostics = w.copies.take(event.Diagnostics)
	if ctx.Err() == nil && (u.isNews || len(event.Replaced) > 0) {
		w.report(event)
	}
}

func (w *watcher) changesSoon(ctx context.Context, m *fswatch.Monitor) bool {
	holding, cancel := context.WithTimeout(ctx, errorHold)
	defer cancel()
	if m.Await(holding, w) == nil {
		return true
	}
	// The time may have run out between two polls, or while the disk was not yet quiet.
	return w.Changed() && m.Await(ctx, w) == nil
}

// round runs the jobs that are due, and those that their packages make due.
func (w *watcher) round(ctx context.Context, u *unreported) {
	start := time.Now()
	for _, j := range w.jobs {
		u.changed = append(u.changed, j.changed...)
	}
	for _, j := range w.jobs {
		if !j.isDue() || ctx.Err() != nil {
			continue
		}
		var result Event
		if u.isNews = j.run(ctx, &result) || u.isNews; len(result.Packs) > 0 {
			w.Changed()
			w.repeats.forget()
		}
		u.add(j, result)
	}
	w.feeds.keep(w.jobs)
	u.took += time.Since(start)
}
