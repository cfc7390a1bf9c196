package engine

import (
	"context"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/packing/tokens"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// session is one call of Run.
type session struct {
	Request
	ctx    context.Context
	result Result

	disk *inputs.Disk
	// reads is for what is read again each time, to find the projects and their options.
	reads     *inputs.Recorder
	state     *state
	workspace *workspace // nil for a manifest
}

// run packs one manifest or project.
type run struct {
	session  *session
	options  Options // the session's, as a project changes them
	input    string
	disk     *inputs.Recorder
	warnings warningPolicy
	outcome

	recalled    bool // the outcome is that of an earlier run
	provisional bool // it depends on something that is not recorded
	stale       bool // the project must be restored first

	manifestPath string
	lookup       func(token string) (string, tokens.Origin) // may be nil
	tokens       []tokens.Use
	plans        []*plan      // the main package, then any symbol package
	planLate     func() error // fills in plans, unless nil
}

func (s *session) execute() error {
	s.lookAgain()
	if err := s.validate(); err != nil {
		return err
	}
	input, err := s.findInput()
	if err != nil {
		return err
	}
	var runs []*run
	if isManifest(input) {
		runs = s.prepare(input, []string{input})
	} else if runs, err = s.prepareProjects(input); err != nil {
		return err
	}
	checkOutputs(runs)
	s.each(runs, (*run).finish)
	for _, r := range runs {
		s.result.Packages = append(s.result.Packages, r.Packages...)
		s.result.Tokens = append(s.result.Tokens, r.tokens...)
		s.report(r.Diagnostics...)
	}
	if s.ctx.Err() == nil && !s.DryRun {
		s.state.save(runs)
	}
	return nil
}

// lookAgain forgets what has been seen of the disk, which a build or a restore has changed.
func (s *session) lookAgain() {
	s.disk = inputs.NewDisk(s.Env).TracedBy(s.Trace)
	s.reads = s.disk.Recorder()
}

// prepare plans the packages of each path, unless they are up to date.
func (s *session) prepare(input string, paths []string) []*run {
	s.state = s.loadState(input)
	runs := make([]*run, len(paths))
	for i, path := range paths {
		r := &run{session: s, options: s.Options, input: path, warnings: readWarningPolicy(s.property)}
		s.state.start(r)
		runs[i] = r
	}
	s.each(runs, (*run).plan)
	return runs
}

// each takes a step, on all cores, for the runs that have work left.
func (s *session) each(runs []*run, step func(*run) error) {
	runs = slices.DeleteFunc(slices.Clone(runs), func(r *run) bool { return r.recalled || r.failed() })
	parallel.Each(runs, runtime.GOMAXPROCS(0), func(r *run) {
		if s.ctx.Err() != nil {
			return
		}
		if r.report(diag.From(step(r), diag.In(r.input))...); r.failed() {
			r.explainTokens()
		}
	})
}

// report keeps each diagnostic once: restore's warnings are also in the assets files.
func (s *session) report(found ...*diag.Diagnostic) {
	for _, d := range found {
		same := func(other *diag.Diagnostic) bool {
			return other.Message == d.Message && (other.Position == d.Position || strings.HasPrefix(d.Code, "NU1") && other.Position.File == d.Position.File)
		}
		if !slices.ContainsFunc(s.result.Diagnostics, same) {
			s.result.Diagnostics = append(s.result.Diagnostics, d)
		}
	}
}

// plan returns an error, or else leaves its errors among the diagnostics.
func (r *run) plan() error {
	if isManifest(r.input) && r.options.property(globalprops.InMSBuild) == "true" {
		return r.planGenerated(r.input)
	}
	if isManifest(r.input) {
		return r.planManifest(r.input)
	}
	return r.planProject()
}

// finish checks and writes the packages.
func (r *run) finish() error {
	if r.planLate != nil {
		if err := r.planLate(); err != nil || r.failed() {
			return err
		}
	}
	date, err := r.fixedDate()
	if err != nil {
		return err
	}
	for _, p := range r.plans {
		// Before any is written: a clash may be in the symbol package alone.
		if clash := p.checkClashes(); clash != nil {
			return clash
		}
	}
	for _, p := range r.plans {
		p.date = date
		if r.check(p); r.failed() {
			return nil
		}
		if r.options.DryRun {
			r.Packages = append(r.Packages, p.describe(0))
		} else if err := r.write(r.session.ctx, p); err != nil {
			return err
		}
	}
	r.explainTokens()
	return nil
}

func (r *run) failed() bool { return slices.ContainsFunc(r.Diagnostics, isError) }
