// Package engine is the body of pack. The command line, the watcher, the server and the public package pack all call Run.
//
// A pack takes these steps, which the function pack lists in order:
//
//  1. Find the manifest, project or solution (input.go), and build it if asked to (build.go).
//  2. List its projects and choose their configuration (workspace.go).
//  3. Skip those that are unchanged since the last pack (record.go), and evaluate the others (evaluate.go).
//  4. Restore if that is due (restore.go). If it changes anything, steps 2 and 3 are taken again.
//  5. Write the files that a project's targets have left pending. Plan each package, once: its manifest, and its entries with their sources (planner.go).
//  6. Check the plans (check.go, clash.go).
//  7. Write each archive beside its place, and rename it into it (write.go).
package engine

import (
	"cmp"
	"context"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
)

// Run packs. Its error joins the errors among the result's diagnostics, or is that of ctx.
func Run(ctx context.Context, request Request) (Result, error) {
	request.Dir = environ.WorkingFolder(request.Dir)
	var result Result
	err := pack(ctx, &request, &result)
	if ctx.Err() == nil {
		result.Diagnostics = append(result.Diagnostics, diag.From(err, diag.Position{})...)
	}
	result.Diagnostics = withoutRepeats(result.Diagnostics)
	return result, cmp.Or(ctx.Err(), diag.Failure(result.Diagnostics))
}

// pack takes the steps in order. An error that concerns one project goes to that project's log, and the others go on.
func pack(ctx context.Context, request *Request, result *Result) error {
	o, disk := &request.Options, request.newDisk()
	if err := o.validate(); err != nil {
		return err
	}
	input, err := findInput(disk.Recorder(), o.abs(o.Input))
	if err != nil {
		return err
	}

	if o.Build && !o.DryRun && !isManifest(input) {
		if err := build(ctx, disk.Recorder(), o, input); err != nil {
			return err
		}
		disk.Untrace() // What the build has replaced must not look like a change to a watcher.
		disk = request.newDisk()
	}

	b, err := loadBatch(ctx, disk, o, input)
	if err != nil {
		return err
	}
	if restoreIsDue(o, b.jobs) {
		traced := disk.Untrace() // Nor must what restore replaces.
		changed, diagnostics, err := restore(ctx, request, input, b.workspace.given)
		if result.Diagnostics = diagnostics; err != nil {
			return err
		}
		// Projects import what restore writes, and an emptied trace has to see their reads again.
		if changed || traced {
			if b, err = loadBatch(ctx, request.newDisk(), o, input); err != nil {
				return err
			}
		}
	}

	eachPending(ctx, b.jobs, func(j *job) (err error) {
		pl := &planner{options: *o, input: j.input, reads: j.reads, log: &j.log}
		j.plans, err = pl.plan(ctx, b.workspace, j.evaluation)
		return err
	})
	checkOutputs(b.jobs)
	eachPending(ctx, b.jobs, func(j *job) error { return checkAndWrite(ctx, j, o.DryRun, o.Progress) })

	for _, j := range b.jobs {
		for _, p := range j.packages {
			if p.Reason = j.reason; o.Force {
				p.Reason = "the pack is forced"
			}
			result.Packages = append(result.Packages, p)
		}
		result.Tokens = append(result.Tokens, j.log.tokens...)
		result.Diagnostics = append(result.Diagnostics, j.log.diagnostics...)
	}
	if ctx.Err() == nil && !o.DryRun {
		b.record.save(b.jobs)
	}
	return nil
}

// checkAndWrite takes the main package first. As in NuGet, it is written even if the symbol package then fails its checks.
func checkAndWrite(ctx context.Context, j *job, dryRun bool, progress progressFunc) error {
	for _, p := range j.plans {
		// Before any is written: a clash may be in the symbol package alone.
		if clash := p.checkClashes(); clash != nil {
			return clash
		}
	}
	for _, p := range j.plans {
		if p.check(&j.log); j.log.failed() {
			return nil
		}
		if dryRun {
			j.packages = append(j.packages, p.describe(0))
			continue
		}
		size, err := p.write(ctx, j.reads, progress)
		if size > 0 {
			j.packages = append(j.packages, p.describe(size))
		}
		if err != nil {
			return err
		}
	}
	j.log.explainTokens()
	return nil
}
