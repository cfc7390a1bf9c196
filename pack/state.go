package pack

import (
	"encoding/json"
	"os"
	"slices"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/inputs"
)

// stateFolder carries the version of what an outcome holds.
const stateFolder = "pack-1"

// state is the record of the last pack with the same input and options. Each manifest or project is a unit of it.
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
func packageRemains(note []byte) bool {
	var earlier outcome
	if json.Unmarshal(note, &earlier) != nil || len(earlier.Packages) == 0 {
		return false
	}
	_, err := os.Stat(earlier.Packages[0].Path)
	return err == nil
}

// start gives a run its recorder and, if nothing in that has changed, its outcome.
func (st *state) start(r *run) {
	if unit, whyNot := st.record.Fresh(r.input); whyNot == "" && json.Unmarshal(unit.Note, &r.outcome) == nil {
		r.disk, r.recalled = unit.Reads, true
		return
	}
	r.disk, r.outcome = st.store.Program.Fork(), outcome{}
	r.disk.Include(st.store.Program)
}

func (st *state) save(runs []*run) {
	runs = slices.DeleteFunc(slices.Clone(runs), func(r *run) bool { return r.provisional || r.failed() })
	if !st.record.Renewed && !slices.ContainsFunc(runs, func(r *run) bool { return !r.recalled }) {
		return
	}
	units := make([]inputs.Unit, len(runs))
	for i, r := range runs {
		kept := r.outcome
		kept.Packages = slices.Clone(kept.Packages)
		for j := range kept.Packages {
			kept.Packages[j].UpToDate, kept.Packages[j].Entries = true, nil
		}
		note, _ := json.Marshal(kept) // It holds only strings and numbers.
		units[i] = inputs.Unit{Name: r.input, Reads: r.disk, Note: note}
	}
	st.store.Save(units)
}
