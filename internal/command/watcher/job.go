package watcher

import (
	"context"
	"os"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// job is one pack or restore, with what its last run read.
type job struct {
	work     work
	projects *projects

	trace   *inputs.Trace // nil before the first run
	failed  bool
	said    []string      // its diagnostics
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
		result, err := packing.Run(ctx, packing.Request{Options: options, Trace: j.trace, Follower: j.projects})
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
	j.changed = append(j.changed, changed...)
	for _, a := range feedChanges {
		if !a.isRepeat && j.projects.markAffected(a) || j.failed && j.projects.useFeed(a.feed) {
			j.changed = append(j.changed, a.path)
		}
	}
}

// run reports whether the job wrote anything, or has something new to say.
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
	saidBefore := j.said
	j.said = make([]string, len(found))
	for i, d := range found {
		j.said[i] = d.Error()
	}
	return isFirst || wrote || !slices.Equal(saidBefore, j.said)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
