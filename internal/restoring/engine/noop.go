package engine

import (
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// This file answers a run in which nothing has changed from the record alone, without reading the solution.

// wholeRun names the record's entry that includes all others, and what was read of the input. It is the last.
const wholeRun = ""

// savedRun is the result of that entry.
type savedRun struct {
	// Skipped are the entries that have nothing to restore. All others are up to date.
	Skipped     inputs.Paths       `json:",omitempty"`
	Diagnostics []*diag.Diagnostic `json:",omitempty"`
}

// recallRun returns the result of a run, if none of its inputs has changed.
func (r *record) recallRun() (result Result, ok bool) {
	var saved savedRun
	if entry, whyNot := r.entries.Fresh(wholeRun); whyNot != "" || !entry.Decode(&saved) {
		return Result{}, false
	}
	entries := r.entries.All()
	result = Result{Diagnostics: saved.Diagnostics, Projects: slices.Grow(result.Projects, len(entries)-1-len(saved.Skipped))}
	for _, entry := range entries[:len(entries)-1] {
		if len(saved.Skipped) > 0 && saved.Skipped[0] == entry.Name {
			saved.Skipped = saved.Skipped[1:]
		} else {
			result.Projects = append(result.Projects, Project{Path: entry.Name, Status: UpToDate})
		}
	}
	if r.entries.Renewed {
		r.store.Save(entries)
	}
	return result, true
}

// finishedRun is what a run has read and said, beside its projects.
type finishedRun struct {
	in          *input
	diagnostics []*diag.Diagnostic
}

// entry needs an entry for each of the projects.
func (f *finishedRun) entry(planned *plan, secrets secret.Values) inputs.Entry {
	reads, saved := f.in.reads.Fork(), savedRun{Diagnostics: withoutSecrets(f.diagnostics, secrets)}
	reads.Include(f.in.reads)
	reads.Include(f.in.shared)
	for _, p := range planned.all {
		if reads.Include(p.entry.Reads); p.status == "" {
			saved.Skipped = append(saved.Skipped, p.path)
		}
	}
	return inputs.NewEntry(wholeRun, reads, saved)
}

// isRepeatable reports whether the next run has nothing to do beyond its projects, and nothing to say but what this one has said.
// A watcher may find a project stale whose inputs hold, and a solution's targets run every time.
func (r *run) isRepeatable(in *input) bool {
	return r.follower == nil && (in.solution == nil || in.entry == nil) && diag.Failure(r.result.Diagnostics) == nil
}
