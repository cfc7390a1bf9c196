package engine

import (
	"context"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// job is one manifest or project, with what the steps have made of it so far.
type job struct {
	input string
	reads *inputs.Recorder
	log   jobLog
	// upToDate says that nothing has changed since the last pack, whose packages and diagnostics the job then has.
	upToDate bool
	reason   string // why it is not

	evaluation evaluation
	plans      []*plan // the main package, then any symbol package
	packages   []Package
}

// batch is the jobs that an input stands for.
type batch struct {
	workspace *workspace
	record    *record
	jobs      []*job
}

// loadBatch makes a job of each manifest or project, and evaluates the projects that are not up to date.
func loadBatch(ctx context.Context, disk *inputs.Disk, o *Options, input string) (*batch, error) {
	w, err := openWorkspace(ctx, disk.Recorder(), o, input)
	if err != nil {
		return nil, err
	}
	b := &batch{workspace: w, record: loadRecord(disk, o, input, w)}
	policy := readWarningPolicy(o.property)
	for _, path := range w.paths {
		j := b.record.newJob(path)
		j.log.policy = policy
		b.jobs = append(b.jobs, j)
	}
	if !isManifest(input) {
		describer := &sdkstyle.Describer{Builds: w.builds}
		eachPending(ctx, b.jobs, func(j *job) (err error) {
			j.evaluation, err = evaluate(j.reads, describer, j.input, o.Evaluator)
			return err
		})
	}
	return b, nil
}

// eachPending takes a step, on all cores, for the jobs that are neither up to date nor failed. Its error goes to the job's log.
func eachPending(ctx context.Context, jobs []*job, step func(*job) error) {
	pending := slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.upToDate || j.log.failed() })
	parallel.Each(pending, runtime.GOMAXPROCS(0), func(j *job) {
		if ctx.Err() != nil {
			return
		}
		if j.log.report(diag.From(step(j), diag.In(j.input))...); j.log.failed() {
			j.log.explainTokens()
		}
	})
}
