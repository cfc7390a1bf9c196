package engine

import (
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// recordFolder holds restore's records. Raise its number when the fields of savedProject or savedRun change.
const recordFolder = "restore-2"

// record is what the last run with the same input and options read, with an entry for each project.
//
// It is kept in our cache folder, because only evaluation tells where a project's outputs are,
// and a no-op run must not evaluate.
type record struct {
	store    *inputs.Store
	entries  *inputs.Record
	follower Follower // may be nil
	forced   bool
}

// savedProject is what is kept of a project in place of evaluating it again.
type savedProject struct {
	Restored       bool                `json:",omitempty"` // false for a project that has nothing to restore
	References     inputs.Paths        `json:",omitempty"`
	Diagnostics    []*diag.Diagnostic  `json:",omitempty"`
	EngineWarnings *dgspec.Warnings    `json:",omitempty"`
	SDKs           packagesdk.Versions `json:",omitempty"`
}

// emptyRecord finds every project stale, and cannot be saved.
func emptyRecord() *record { return &record{entries: &inputs.Record{}} }

func loadRecord(disk *inputs.Disk, o *Options, input string, follower Follower) *record {
	r := emptyRecord()
	r.store = disk.Store(recordFolder, o.Dir, input, o.Properties, o.Sources, o.FallbackSources, o.ConfigFile, o.PackagesDir, o.Evaluator, follower != nil)
	if r.follower, r.forced = follower, o.Force; !o.Force {
		r.entries = r.store.Load()
	}
	return r
}

// recall fills a project in from the record, or says why it cannot.
func (r *record) recall(p *plannedProject) (whyNot string) {
	entry, whyNot := r.entries.Fresh(p.path)
	if r.forced {
		return "the restore is forced"
	} else if whyNot != "" {
		return whyNot
	}
	var saved savedProject
	if !entry.Decode(&saved) {
		return "its record is damaged"
	}
	if r.follower != nil && saved.Restored {
		if why := r.follower.WhyStale(p.path); why != "" {
			return why
		}
	}
	p.entry, p.references, p.diagnostics, p.engineWarnings = entry, saved.References, saved.Diagnostics, saved.EngineWarnings
	if p.sdks = saved.SDKs; saved.Restored {
		p.status = UpToDate
	}
	return ""
}

// listedByAll returns the .sha512 files of the packages that the assets file of each of these projects lists already.
// Where an assets file is no longer ours, we do not know what it lists.
func (r *record) listedByAll(projects []*plannedProject) (listed map[string]bool) {
	for _, p := range projects {
		if !p.usesPackageReference() {
			continue
		}
		unchanged := r.entries.Unchanged(p.path)
		if !slices.Contains(unchanged, filepath.Join(p.spec.OutputPath, assets.FileName)) {
			return nil
		}
		common := map[string]bool{}
		for _, path := range unchanged {
			if listed == nil || listed[path] {
				common[path] = true
			}
		}
		listed = common
	}
	return listed
}

// save records the projects that need no work next time, and if that is all of them, the whole run, unless it is nil.
// Failing to is no failure of the restore: it costs only time.
func (r *record) save(planned *plan, secrets secret.Values, whole *finishedRun) {
	changed := r.entries.Renewed
	entries := make([]inputs.Entry, 0, len(planned.all)+1)
	for _, p := range planned.all {
		if p.entry.Reads == nil && p.followsFromInputs() {
			saved := savedProject{p.status != "", p.references, withoutSecrets(p.diagnostics, secrets), p.engineWarnings, p.sdks}
			p.entry, changed = inputs.NewEntry(p.path, p.reads, saved), true
		}
		if p.entry.Reads != nil {
			entries = append(entries, p.entry)
		}
	}
	if whole != nil && len(entries) == len(planned.all) {
		entries, changed = append(entries, whole.entry(planned, secrets)), true
	}
	if changed {
		r.store.Save(entries)
	}
}

func withoutSecrets(diagnostics []*diag.Diagnostic, secrets secret.Values) (hidden []*diag.Diagnostic) {
	for _, d := range diagnostics {
		shown := *d
		shown.Message = secrets.Hide(d.Message)
		hidden = append(hidden, &shown)
	}
	return hidden
}

// followsFromInputs reports whether another run on the same recorded inputs would do nothing, and say the same.
func (p *plannedProject) followsFromInputs() bool {
	switch {
	case p.mayDiffer:
		return false
	case !p.usesPackageReference():
		return p.packagesConfig == ""
	}
	return p.status != Failed && !p.spec.Switches.Force && !p.spec.Switches.ForceEvaluate
}
