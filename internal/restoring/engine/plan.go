package engine

import (
	"errors"
	"maps"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// plan is the projects of a run.
type plan struct {
	all   []*member // in order of their paths
	stale []*member // those that the record cannot vouch for
}

// member is a project that is to be restored.
type member struct {
	path       string
	status     Status // empty if it has nothing to restore
	reason     string
	references []string // that are restored with it
	remarks
	unit inputs.Entry // from the record, if it is fresh

	// The rest is for a stale project.
	spec           *dgspec.Project   // may be nil
	closure        []*dgspec.Project // itself and all that its spec references, directly or not
	packagesConfig string
	reads          *inputs.Recorder
	// isProvisional says that the next run may not say the same, though no recorded input changes.
	isProvisional bool
}

// remarks are what a run says of a project, whether it restores it or not.
type remarks struct {
	Diagnostics []*diag.Diagnostic
	// EngineWarnings is set for the project that is the input, and applies to the diagnostics of all.
	EngineWarnings *dgspec.Warnings
}

// plan walks from the roots along project references. It evaluates the stale projects and what they reference, and no others.
func (r *run) plan(in *input, s *state) (*plan, error) {
	e := r.newEvaluator(in, s.record)
	for {
		p := r.walk(in, s, e)
		askedMSBuild, err := e.fallBack()
		if err != nil {
			return nil, err
		}
		// MSBuild's answers may reference more projects.
		if !askedMSBuild {
			return p, r.complete(p, in, e)
		}
	}
}

func (r *run) walk(in *input, s *state, e *evaluator) *plan {
	p, members := &plan{}, map[string]*member{}
	for wave := in.roots; len(wave) > 0; {
		var next, stalePaths []string
		for _, path := range wave {
			if members[path] != nil {
				continue
			}
			m := &member{path: path}
			if members[path], m.reason = m, s.recall(m); m.reason != "" {
				p.stale, stalePaths = append(p.stale, m), append(stalePaths, path)
			}
			next = append(next, m.references...)
		}
		e.evaluateWithReferences(stalePaths)
		for _, path := range stalePaths {
			members[path].references = e.restoredWith(path)
			next = append(next, members[path].references...)
		}
		wave = next
	}
	p.all = slices.SortedFunc(maps.Values(members), func(a, b *member) int { return ordinal.ComparePaths(a.path, b.path) })
	return p
}

// complete gives each stale project its spec and closure. If any cannot be evaluated, nothing is restored, as with MSBuild.
func (r *run) complete(p *plan, in *input, e *evaluator) error {
	if len(p.stale) == 0 {
		return nil
	}
	if err := errors.Join(e.failures(), e.findCycle()); err != nil {
		r.report(e.notices()...)
		return err
	}
	e.dropUnusableReferences()
	parallel.Each(p.stale, runtime.GOMAXPROCS(0), func(m *member) {
		own := e.evaluated[m.path]
		m.spec, m.packagesConfig, m.reads = own.spec, own.packagesConfig, in.shared.Fork()
		m.remarks = remarks{slices.Concat(e.notices(), own.diagnostics), own.engineWarnings}
		m.reads.Include(in.shared)
		for _, other := range e.closure(own) {
			if other.fromMSBuild {
				m.isProvisional, m.reason = true, "MSBuild evaluates "+filepath.Base(other.path)
			}
			if m.reads.Include(other.reads); other.spec != nil {
				m.closure = append(m.closure, other.spec)
			}
		}
	})
	for _, m := range p.stale {
		if m.spec == nil && m.packagesConfig == "" && slices.Contains(in.roots, m.path) {
			if err := skip(m, in, e.evaluated[m.path]); err != nil {
				return err
			}
		}
	}
	return nil
}

const skippedProject = "NU1503"

// skip explains why a project that was asked for by name is not restored.
func skip(m *member, in *input, own *evaluated) error {
	if own.isMissing && in.skipsMissing() {
		m.reads.Include(in.reads)
		m.Diagnostics = append(m.Diagnostics, in.missingWarning(m.path))
		return nil
	}
	if own.isMissing {
		return diag.Errorf(in.positionOf(m.path), "MSB3202", "the project %s does not exist. Remove it from the solution, or correct its path.", m.path)
	}
	m.Diagnostics = append(m.Diagnostics, diag.Warningf(diag.In(m.path), skippedProject, "the project is skipped, because it does not import NuGet's targets."))
	return nil
}
