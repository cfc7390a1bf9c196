package engine

import (
	"os"
	"slices"
	"strconv"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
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
	earlier, ok := decodeOutcome(note)
	if !ok || len(earlier.Packages) == 0 {
		return false
	}
	_, err := os.Stat(earlier.Packages[0].Path)
	return err == nil
}

// start gives a run its recorder and, if nothing in that has changed, its outcome.
func (st *state) start(r *run) {
	if unit, whyNot := st.record.Fresh(r.input); whyNot == "" {
		if r.outcome, r.recalled = decodeOutcome(unit.Note); r.recalled {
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
	units := make([]inputs.Unit, len(runs))
	for i, r := range runs {
		units[i] = inputs.Unit{Name: r.input, Reads: r.disk, Note: r.outcome.encode()}
	}
	st.store.Save(units)
}

const fieldsOfPackage = 4

func (o *outcome) encode() []byte {
	var remarks any
	if len(o.Diagnostics) > 0 {
		remarks = o.Diagnostics
	}
	var fields []string
	for _, p := range o.Packages {
		fields = append(fields, p.Path, p.ID, p.Version, strconv.FormatInt(p.Size, 10))
	}
	return inputs.EncodeNote(o.UsesAssets, remarks, fields)
}

func decodeOutcome(note []byte) (o outcome, ok bool) {
	var fields []string
	if o.UsesAssets, fields, ok = inputs.DecodeNote(note, &o.Diagnostics); !ok || len(fields)%fieldsOfPackage != 0 {
		return o, false
	}
	for p := range slices.Chunk(fields, fieldsOfPackage) {
		size, err := strconv.ParseInt(p[3], 10, 64)
		if err != nil {
			return o, false
		}
		o.Packages = append(o.Packages, Package{Path: p[0], ID: p[1], Version: p[2], Size: size, UpToDate: true})
	}
	return o, true
}
