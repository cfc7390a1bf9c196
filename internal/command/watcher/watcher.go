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
	for w.round(ctx); m.Await(ctx, w) == nil; {
		w.round(ctx)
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
		w.jobs, folders = append(w.jobs, w.newJob(o.Env, w.packWork(o))), append(folders, o.Dir)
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
		j.trace.Paths(visit)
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

// round runs the jobs that are due, and those that their packages make due.
func (w *watcher) round(ctx context.Context) {
	start := time.Now()
	var event Event
	for _, j := range w.jobs {
		event.Changed = append(event.Changed, j.changed...)
	}
	slices.Sort(event.Changed)
	event.Changed = slices.Compact(event.Changed)
	// Editors make and remove files beside the sources all the time. A run for those alone is seldom worth a line.
	files := slices.DeleteFunc(slices.Clone(event.Changed), isFolder)
	isNews := len(files) > 0
	if isNews {
		event.Changed = files
	}
	for _, j := range w.jobs {
		if !j.isDue() || ctx.Err() != nil {
			continue
		}
		packs := len(event.Packs)
		if isNews = j.run(ctx, &event) || isNews; len(event.Packs) > packs {
			w.Changed()
			w.repeats.forget()
		}
	}
	w.feeds.keep(w.jobs)
	event.Replaced, event.Diagnostics = w.copies.take(event.Diagnostics)
	event.Duration = time.Since(start)
	if ctx.Err() == nil && (isNews || len(event.Replaced) > 0) {
		w.report(event)
	}
}
