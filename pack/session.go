package pack

import (
	"context"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/inputs"
	"github.com/nugettask/nugettask/internal/parallel"
	"github.com/nugettask/nugettask/tokens"
)

// session is one call of Run.
type session struct {
	Options
	ctx    context.Context
	result Result

	disk *inputs.Disk
	// reads includes all that the session has read or recalled, whether or not it succeeds.
	reads *inputs.Recorder
	state *state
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

	manifestPath string
	tokens       []tokens.Use
	plans        []*plan // the main package, then any symbol package
}

func (s *session) execute() error {
	s.disk = inputs.NewDisk(s.Env).TracedBy(s.ctx)
	s.reads = s.disk.Recorder()
	if err := s.validate(); err != nil {
		return err
	}
	input, err := s.findInput()
	if err != nil {
		return err
	}
	runs := s.prepare(input, []string{input})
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

// prepare plans the packages of each path, unless they are up to date.
func (s *session) prepare(input string, paths []string) []*run {
	s.state = s.loadState(input)
	runs := make([]*run, len(paths))
	for i, path := range paths {
		r := &run{session: s, options: s.Options, input: path, warnings: readWarningPolicy(s.property)}
		s.state.start(r)
		s.reads.Include(r.disk)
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

func (s *session) report(found ...*diag.Diagnostic) {
	s.result.Diagnostics = append(s.result.Diagnostics, found...)
}

// plan returns an error, or else leaves its errors among the diagnostics.
func (r *run) plan() error { return r.planManifest(r.input) }

// finish checks and writes the packages.
func (r *run) finish() error {
	date, err := r.fixedDate()
	if err != nil {
		return err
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
