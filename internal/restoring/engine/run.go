package engine

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Run restores. Its error joins the errors among the result's diagnostics, or is that of ctx.
func Run(ctx context.Context, request Request) (Result, error) {
	options := request.Options
	if err := options.complete(); err != nil {
		return Result{}, err
	}
	r := &run{
		options: &options, follower: request.Follower, trace: request.Trace,
		disk: inputs.NewDisk(options.Env).TracedBy(request.Trace), config: nugetconfig.NewLoader(options.Env), sources: openSources(&options),
	}
	running, cancel := context.WithCancel(ctx)
	path, err := findInput(r.disk.Recorder(), options.Dir, options.Input)
	switch {
	case err != nil:
	case request.Inspect != nil:
		err = r.inspect(running, path, request.Inspect)
	case packagesconfig.IsFile(path):
		err = r.restorePackagesConfigs(running, []packagesconfig.Project{{File: path}}, "", options.Properties)
	default:
		err = r.restore(running, path)
	}
	cancel() // It ends the searches that nobody waits for any more.
	r.sources.close()
	r.report(diag.From(err, diag.Position{})...)
	r.result.Diagnostics, r.result.Installed = diag.Distinct(r.result.Diagnostics), int(r.sources.installed.Load())
	if ctx.Err() != nil {
		return r.result, ctx.Err()
	}
	return r.result, diag.Failure(r.result.Diagnostics)
}

// complete checks the options, and makes their paths absolute.
func (o *Options) complete() error {
	if !filepath.IsAbs(o.Dir) {
		return errors.New("restore: Options.Dir must be an absolute path")
	}
	if o.Evaluator != Auto && o.Evaluator != Native && o.Evaluator != MSBuild {
		return fmt.Errorf("restore: there is no evaluator %q", o.Evaluator)
	}
	o.Dir = environ.WorkingFolder(o.Dir)
	for _, path := range []*string{&o.Input, &o.ConfigFile, &o.PackagesDir, &o.PackagesConfig.SolutionDir} {
		if *path != "" {
			*path = eval.FullPath(environ.Env(o.Env).BaseOf(o.Dir, *path), *path)
		}
	}
	return nil
}

// run is one call of Run. It hands each step what that needs, and gathers the result.
type run struct {
	options  *Options
	follower Follower      // may be nil
	trace    *inputs.Trace // may be nil
	disk     *inputs.Disk
	config   *nugetconfig.Loader
	sources  *sources
	result   Result
}

func (r *run) report(diagnostics ...*diag.Diagnostic) {
	r.result.Diagnostics = append(r.result.Diagnostics, diagnostics...)
}

// restore takes a project, a solution or a graph file through all the steps.
func (r *run) restore(ctx context.Context, path string) error {
	last := loadRecord(r.disk, r.options, path, r.follower)
	if result, ok := last.recallRun(); ok {
		r.result = result
		return nil
	}
	in, err := readInput(path, r.options, last.store.Program, r.config)
	if err != nil {
		return err
	}
	err = r.restoreInput(ctx, in, last)
	if err == nil && ctx.Err() == nil && diag.Failure(r.result.Diagnostics) == nil && in.hasTargetsAfterRestore() {
		var diagnostics []*diag.Diagnostic
		diagnostics, err = in.end(inputs.NewDisk(r.options.Env).TracedBy(r.trace))
		r.report(diagnostics...)
	}
	if handOver, ok := errors.AsType[needsDotnetRestore](err); ok {
		return r.leaveToDotnet(ctx, in, handOver.Unknown)
	}
	return err
}

func (r *run) restoreInput(ctx context.Context, in *input, last *record) error {
	diagnostics, err := in.beginSolution()
	if r.report(diagnostics...); err != nil {
		return err
	}
	r.report(in.skipUnrestorable()...)
	projects := r.newRestorer(nil)
	restore := func(stale []*plannedProject) {
		r.sources.listings.Trust(last.listedByAll(stale))
		projects.restoreAll(ctx, stale, r.options.Progress)
	}
	p, err := r.plan(ctx, in, last, restore)
	if p == nil {
		return err
	}
	restore(p.stale)
	r.addToResult(p)
	if ctx.Err() != nil {
		return nil
	}
	if evaluated := len(p.stale) + len(p.restored); evaluated > 0 {
		r.sources.background.Go(func() { r.sources.listings.Save(evaluated < len(p.all) || err != nil) })
	}
	secrets := globalprops.Set(r.options.Properties).Secrets()
	if err != nil {
		last.save(p, secrets, nil)
		return err
	}
	files, warnings := packagesConfigsOf(in, p, r.options.PackagesConfig.Recursive)
	r.report(warnings...)
	var whole *finishedRun
	if len(files) == 0 && r.isRepeatable(in) {
		whole = &finishedRun{in, r.result.Diagnostics}
	}
	last.save(p, secrets, whole)
	return r.restorePackagesConfigs(ctx, files, in.solutionDir(), in.globals)
}

// plan is makePlan with an evaluator for this run.
func (r *run) plan(ctx context.Context, in *input, last *record, restore func([]*plannedProject)) (*plan, error) {
	r.sources.feedOptions.Serial = isSerial(in.globals)
	e := r.newEvaluator(ctx, in)
	p, err := makePlan(ctx, in, last, e, restore)
	if errors.Is(err, errOtherSDK) {
		last.entries = &inputs.Record{}
		return r.plan(ctx, in, last, restore)
	}
	r.report(e.diagnostics...)
	return p, err
}

func (r *run) newEvaluator(ctx context.Context, in *input) *evaluator {
	return newEvaluator(in, r.options, r.config, func(sdk packagesdk.Package) (*globalpackages.Package, error) { return r.sources.installSDK(ctx, sdk) })
}

// newRestorer takes a nil inspection for an ordinary restore.
func (r *run) newRestorer(inspection *inspection) *restorer {
	return &restorer{config: r.config, sources: r.sources, follower: r.follower, inspection: inspection, force: r.options.Force || inspection != nil}
}

// addToResult gives the outcome and the diagnostics of each project.
func (r *run) addToResult(p *plan) {
	var ofMSBuild dgspec.Warnings
	for _, project := range p.all {
		if project.engineWarnings != nil {
			ofMSBuild = *project.engineWarnings
		}
	}
	for _, project := range p.all {
		outcome := Project{Path: project.path, Status: project.status, Reason: project.reason}
		for _, d := range project.diagnostics {
			shown := *d
			switch {
			case d.Severity != diag.Warning || d.Code == "":
			case slices.Contains(ofMSBuild.NoWarn, d.Code):
				continue
			case ofMSBuild.MakesError(d.Code):
				shown.Severity, outcome.Status = diag.Error, Failed
			}
			r.report(&shown)
		}
		if project.status != "" {
			r.result.Projects = append(r.result.Projects, outcome)
		}
	}
}
