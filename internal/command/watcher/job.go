package watcher

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// job is one pack or restore, with what its last run read.
type job struct {
	work     work
	projects *projects
	sources  *sources // nil unless it builds

	trace   *inputs.Trace // nil before the first run
	failed  bool
	said    []string      // the diagnostics that were last reported
	changed []string      // why it is due
	others  otherRestores // since the last run
}

// work adds its result to an event, and reports whether it wrote anything.
type work func(ctx context.Context, j *job, event *Event) (wrote bool, found []*Diagnostic, err error)

func (w *watcher) newJob(env environ.Env, do work) *job {
	return &job{work: do, projects: &projects{watcher: w, env: env, known: map[string]*project{}}}
}

func (w *watcher) packWork(options packing.Options) work {
	return func(ctx context.Context, j *job, event *Event) (bool, []*Diagnostic, error) {
		if options.OutputDir != "" && !options.DryRun {
			// It is often a source too, and the pack's own restore fails on a source that does not exist. Writing reports any failure.
			_ = os.MkdirAll(filesearch.Resolve(options.Dir, options.OutputDir), 0o777)
		}
		if j.sources != nil {
			if j.sources.scan(ctx); j.sources.input != "" && options.Notify != nil {
				options.Notify(diag.Infof(diag.Position{}, "Building %s", filepath.Base(j.sources.input)))
			}
		}
		result, err := packing.Run(ctx, packing.Request{Options: options, Trace: j.trace, Follower: j.projects})
		if j.sources != nil {
			result.Diagnostics = append(result.Diagnostics, j.sources.afterBuild(ctx)...)
		}
		options.Force, event.Packs = false, append(event.Packs, result)
		if !options.DryRun {
			w.copies.packed(ctx, result.Packages)
		}
		return w.repeats.add(result.Packages), result.Diagnostics, err
	}
}

func restoreWork(options restoring.Options) work {
	return func(ctx context.Context, j *job, event *Event) (bool, []*Diagnostic, error) {
		result, err := restoring.Run(ctx, restoring.Request{Options: options, Trace: j.trace, Follower: j.projects})
		options.Force, event.Restores = false, append(event.Restores, result)
		wrote := slices.ContainsFunc(result.Projects, func(p restoring.Project) bool { return p.Status == restoring.Restored }) ||
			slices.ContainsFunc(result.PackagesFolders, func(f restoring.PackagesFolder) bool { return f.Installed > 0 })
		return wrote, result.Diagnostics, err
	}
}

func (j *job) isDue() bool { return j.trace == nil || len(j.changed) > 0 }

// look notes what has changed for the job, on disk and in feeds.
func (j *job) look(feedChanges []feedChange) {
	if j.trace == nil {
		return
	}
	changed := j.trace.Changes()
	if len(j.projects.known) > 0 { // A pack that does not restore waits for just such changes.
		changed = j.others.dropChanges(changed)
	}
	if j.sources != nil {
		// A build is too slow to run for each file that an editor makes beside the sources.
		changed = append(slices.DeleteFunc(changed, func(path string) bool { return j.sources.folders[path] }), j.sources.changes()...)
	}
	j.changed = append(j.changed, changed...)
	for _, a := range feedChanges {
		if !a.isRepeat && j.projects.markAffected(a) || j.failed && j.projects.useFeed(a.feed) {
			j.changed = append(j.changed, a.path)
		}
	}
}

// run reports whether the job wrote anything, or has not run before.
func (j *job) run(ctx context.Context, event *Event) (isNews bool) {
	isFirst := j.trace == nil
	j.trace, j.changed, j.projects.ctx = &inputs.Trace{}, nil, ctx
	j.others = otherRestores{}
	wrote, found, err := j.work(ctx, j, event)
	if err != nil && diag.Failure(found) == nil {
		found = append(found, diag.From(err, diag.Position{})...)
	}
	partlySeen := j.trace.LeftToMSBuild()
	for _, project := range partlySeen {
		found = append(found, diag.Warningf(diag.In(project), "", "MSBuild evaluates this project, and does not say what it reads. "+
			"The watch may miss a change to an import, or to a file that a target reads. After such a change, save the project file."))
	}
	event.Diagnostics = append(event.Diagnostics, found...)
	// Neither a server that was down nor MSBuild leaves a trace, so saving any input is the way to try again.
	j.failed, j.trace.SavesCount = err != nil, err != nil || len(partlySeen) > 0
	return isFirst || wrote
}

// saysMore takes the diagnostics that are about to be reported, and tells whether they differ from the last.
func (j *job) saysMore(found []*Diagnostic) bool {
	saidBefore := j.said
	j.said = make([]string, len(found))
	for i, d := range found {
		j.said[i] = d.Error()
	}
	return !slices.Equal(saidBefore, j.said)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
