package engine

import (
	"cmp"
	"os"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// recordFolder holds pack's records. Raise its number when the fields of outcome change.
const recordFolder = "pack-2"

// record holds the inputs and the outcomes of the last pack with the same input and options, for each manifest or project.
type record struct {
	store *inputs.Store
	last  *inputs.Record
}

// outcome is what is kept of a job in place of doing it again.
type outcome struct {
	Packages    []Package
	Diagnostics []*diag.Diagnostic
	UsesAssets  bool
	Paths       inputs.Paths // of Packages, since JSON would alter one that is not UTF-8
}

// loadRecord knows of no earlier pack after --force, or for a dry run.
func loadRecord(disk *inputs.Disk, o *Options, input string, w *workspace) *record {
	key := *o
	key.Env, key.Input, key.Force, key.Build, key.Progress, key.Notify, key.Observe = nil, input, false, false, nil, nil, nil
	key.Properties, key.SolutionDir = w.globals, w.solutionDir
	r := &record{store: disk.Store(recordFolder, key), last: &inputs.Record{}}
	if !o.Force && !o.DryRun {
		r.last = r.store.LoadIf(packageRemains)
	}
	return r
}

// packageRemains is false after the usual cleaning of the output folder, when checking every input would be in vain.
func packageRemains(entry inputs.Entry) bool {
	earlier, ok := decodeOutcome(entry)
	if !ok || len(earlier.Packages) == 0 {
		return false
	}
	_, err := os.Stat(earlier.Packages[0].Path)
	return err == nil
}

// newJob returns a job that is up to date if nothing that it read the last time has changed, and otherwise an empty one.
func (r *record) newJob(input string) *job {
	j := &job{input: input}
	entry, whyNot := r.last.Fresh(input)
	if j.reason = cmp.Or(whyNot, "its record is damaged"); whyNot == "" {
		if earlier, ok := decodeOutcome(entry); ok {
			j.upToDate, j.reads, j.reason = true, entry.Reads, ""
			j.packages, j.log.diagnostics, j.evaluation.usesAssets = earlier.Packages, earlier.Diagnostics, earlier.UsesAssets
			return j
		}
	}
	j.reads = r.store.Program.Fork()
	j.reads.Include(r.store.Program)
	return j
}

func (r *record) save(jobs []*job) {
	jobs = slices.DeleteFunc(slices.Clone(jobs), mustRunAgain)
	if !r.last.Renewed && !slices.ContainsFunc(jobs, func(j *job) bool { return !j.upToDate }) {
		return
	}
	entries := make([]inputs.Entry, len(jobs))
	for i, j := range jobs {
		kept := outcome{Packages: j.packages, Diagnostics: j.log.diagnostics, UsesAssets: j.evaluation.usesAssets}
		entries[i] = inputs.NewEntry(j.input, j.reads, kept.asUpToDate())
	}
	r.store.Save(entries)
}

// mustRunAgain is true after a failure, and if the package depends on what cannot be recorded: the files that MSBuild read, or the clock.
func mustRunAgain(j *job) bool {
	return j.log.failed() || j.evaluation.needsMSBuild != nil || len(j.plans) > 0 && j.plans[0].datedNow
}

// asUpToDate is the outcome as a later run reports it, which leaves the packages alone.
func (o outcome) asUpToDate() outcome {
	o.Packages = slices.Clone(o.Packages)
	for i := range o.Packages {
		o.Paths = append(o.Paths, o.Packages[i].Path)
		o.Packages[i].UpToDate, o.Packages[i].Entries = true, nil
	}
	return o
}

func decodeOutcome(entry inputs.Entry) (o outcome, ok bool) {
	if !entry.Decode(&o) || len(o.Paths) != len(o.Packages) {
		return outcome{}, false
	}
	for i, path := range o.Paths {
		o.Packages[i].Path = path
	}
	return o, true
}
