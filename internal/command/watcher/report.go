package watcher

import (
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// unreported gathers the rounds since the last event. There are several only when errors were held back.
type unreported struct {
	changed []string
	results map[*job]Event // of the last run of each
	isNews  bool
	took    time.Duration
}

// add replaces what the job has said, and keeps what it has written.
func (u *unreported) add(j *job, latest Event) {
	for _, earlier := range u.results[j].Packs {
		for _, written := range earlier.Packages {
			packages := latest.Packs[0].Packages
			if i := slices.IndexFunc(packages, func(p packing.Package) bool { return p.UpToDate && p.Path == written.Path }); i >= 0 {
				packages[i] = written
			}
		}
	}
	for _, earlier := range u.results[j].Restores {
		result := &latest.Restores[0]
		result.Installed += earlier.Installed
		for _, written := range earlier.Projects {
			i := slices.IndexFunc(result.Projects, func(p restoring.Project) bool { return p.Status == restoring.UpToDate && p.Path == written.Path })
			if i >= 0 && written.Status == restoring.Restored {
				result.Projects[i] = written
			}
		}
	}
	u.results[j] = latest
}

func (u *unreported) hasErrors() bool {
	for _, result := range u.results {
		if diag.Failure(result.Diagnostics) != nil {
			return true
		}
	}
	return false
}

// event joins the results in the order of jobs.
func (u *unreported) event(jobs []*job) Event {
	event := Event{Changed: slices.Compact(slices.Sorted(slices.Values(u.changed))), Duration: u.took}
	// Editors make and remove files beside the sources all the time. A run for those alone is seldom worth a line.
	if files := slices.DeleteFunc(slices.Clone(event.Changed), isFolder); len(files) > 0 {
		event.Changed, u.isNews = files, true
	}
	for _, j := range jobs {
		result, ran := u.results[j]
		event.Packs, event.Restores = append(event.Packs, result.Packs...), append(event.Restores, result.Restores...)
		event.Diagnostics = append(event.Diagnostics, result.Diagnostics...)
		if ran && j.saysMore(result.Diagnostics) {
			u.isNews = true
		}
	}
	return event
}
