package engine

import (
	"os"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// stateFolder carries the version of what an outcome holds.
const stateFolder = "pack-2"

// state is the record of the last pack with the same input and options. Each manifest or project is an entry of it.
type state struct {
	store  *inputs.Store
	record *inputs.Record
}

// outcome is what is kept of a run in place of doing it again.
type outcome struct {
	Packages    []Package
	Diagnostics []*diag.Diagnostic
	UsesAssets  bool
}

func (s *session) loadState(input string) *state {
	key := s.Options
	key.Env, key.Input, key.Force, key.Build, key.Progress, key.Notify = nil, input, false, false, nil, nil
	if s.workspace != nil {
		key.Properties, key.SolutionDir = s.workspace.globals, s.workspace.solutionDir
	}
	st := &state{store: s.disk.Store(stateFolder, key), record: &inputs.Record{}}
	if !s.Force && !s.DryRun {
		st.record = st.store.LoadIf(packageRemains)
	}
	return st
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

// start gives a run its recorder and, if nothing in that has changed, its outcome.
func (st *state) start(r *run) {
	if unit, whyNot := st.record.Fresh(r.input); whyNot == "" {
		if r.outcome, r.recalled = decodeOutcome(unit); r.recalled {
			r.disk = unit.Reads
			return
		}
	}
	r.disk, r.outcome = st.store.Program.Fork(), outcome{}
	r.disk.Include(st.store.Program)
}

func (st *state) save(runs []*run) {
	runs = slices.DeleteFunc(slices.Clone(runs), func(r *run) bool { return r.provisional || r.failed() })
	if !st.record.Renewed && !slices.ContainsFunc(runs, func(r *run) bool { return !r.recalled }) {
		return
	}
	units := make([]inputs.Entry, len(runs))
	for i, r := range runs {
		units[i] = inputs.NewEntry(r.input, r.disk, r.outcome.asUpToDate())
	}
	st.store.Save(units)
}

// asUpToDate is the outcome as a later run reports it, which leaves the packages alone.
func (o outcome) asUpToDate() outcome {
	o.Packages = slices.Clone(o.Packages)
	for i := range o.Packages {
		o.Packages[i].UpToDate, o.Packages[i].Entries = true, nil
	}
	return o
}

func decodeOutcome(entry inputs.Entry) (o outcome, ok bool) {
	ok = entry.Decode(&o)
	return o, ok
}
