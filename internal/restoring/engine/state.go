package engine

import (
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// stateFolder carries the version of savedProject.
const stateFolder = "restore-2"

// state is the record of the last run with the same input and options. Each project is an entry of it.
//
// It is kept in our cache folder, because only evaluation tells where a project's outputs are,
// and a no-op run must not evaluate.
type state struct {
	store  *inputs.Store
	record *inputs.Record
	// program holds the stamp of this executable: another build of it may give other results.
	program  *inputs.Recorder
	follower Follower
}

// savedProject is what is kept of a project in place of evaluating it again.
type savedProject struct {
	Restored   bool // false for a project that has nothing to restore
	References []string
	remarks
}

func (r *run) loadState(input string) *state {
	store := r.disk.Store(stateFolder, r.Dir, input, r.Properties, r.Sources, r.FallbackSources, r.ConfigFile, r.PackagesDir, r.Evaluator, r.follower != nil)
	s := &state{store: store, record: &inputs.Record{}, program: store.Program, follower: r.follower}
	if !r.Force {
		s.record = store.Load()
	}
	return s
}

// recall fills a project in from the record, or says why it cannot.
func (s *state) recall(m *member) (whyNot string) {
	unit, whyNot := s.record.Fresh(m.path)
	if whyNot != "" {
		return whyNot
	}
	var saved savedProject
	if !unit.Decode(&saved) {
		return "its record is damaged"
	}
	if s.follower != nil && saved.Restored {
		if doubt := s.follower.Doubts(m.path); doubt != "" {
			return doubt
		}
	}
	m.unit, m.references, m.remarks = unit, saved.References, saved.remarks
	if saved.Restored {
		m.status = UpToDate
	}
	return ""
}

// listedByAll returns the hash files of the packages that the assets file of each of these projects lists already.
// Where an assets file is no longer ours, we do not know what it lists.
func (s *state) listedByAll(projects []*member) (listed map[string]bool) {
	for _, m := range projects {
		if m.spec == nil || m.spec.Style != dgspec.PackageReference {
			continue
		}
		unchanged := s.record.Unchanged(m.path)
		if !slices.Contains(unchanged, filepath.Join(m.spec.OutputPath, assets.FileName)) {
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

// save records the projects that need no work next time. Failing to is no failure of the restore: it costs only time.
func (s *state) save(p *plan, secrets secret.Values) {
	changed := s.record.Renewed
	units := make([]inputs.Entry, 0, len(p.all))
	for _, m := range p.all {
		if m.unit.Reads == nil && m.isSettled() {
			for _, d := range m.Diagnostics {
				if hidden := secrets.Hide(d.Message); hidden != d.Message {
					d.Message = hidden
				}
			}
			m.unit, changed = inputs.NewEntry(m.path, m.reads, savedProject{m.status != "", m.references, m.remarks}), true
		}
		if m.unit.Reads != nil {
			units = append(units, m.unit)
		}
	}
	if changed {
		s.store.Save(units)
	}
}

// isSettled reports whether a project's outcome follows from its recorded inputs alone.
func (m *member) isSettled() bool {
	if m.spec == nil || m.spec.Style != dgspec.PackageReference {
		return m.packagesConfig == "" && !m.isProvisional
	}
	return m.status != Failed && !m.spec.Switches.Force && !m.spec.Switches.ForceEvaluate && !m.isProvisional
}
