package engine

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// This file runs the user's targets around Restore itself: those of Directory.Solution.targets, or of a project that is the input.

// needsDotnetRestore is the error for such a target that we cannot run. MSBuild's graph call would not run it either.
type needsDotnetRestore struct{ *eval.Unknown }

// beginSolution lets Directory.Solution.props and .targets choose the configuration, the projects and the options.
func (in *input) beginSolution() ([]*diag.Diagnostic, error) {
	if in.solution == nil {
		return nil, nil
	}
	entry := project.SolutionEntry(in.shared, in.solution.Path, in.globals)
	if entry == nil {
		return nil, nil
	}
	if entry.Configuration != in.globals.Get("Configuration") || entry.Platform != in.globals.Get("Platform") {
		for name, value := range map[string]string{"Configuration": entry.Configuration, "Platform": entry.Platform} {
			if value != "" {
				in.globals.Put(name, propfunc.Escape(value))
			}
		}
		if err := in.readSolution(); err != nil {
			return nil, err
		}
	}
	diagnostics, err := in.begin(entry)
	in.roots = entry.Projects
	return diagnostics, err
}

// beginProject does the same for a project that is the input. What its targets read and say is part of its record.
func (e *evaluator) beginProject(v *evaluated) {
	entry, err := e.loader.Entry(v.path, v.reads)
	if err != nil {
		return // The project's own evaluation has had that error.
	}
	diagnostics, err := e.in.begin(entry)
	if v.entryDiagnostics = diagnostics; !e.in.skipsRestoreHooks {
		e.entryErr = err
	}
}

func (in *input) begin(entry *project.Entry) ([]*diag.Diagnostic, error) {
	// Under nugettask.targets, MSBuild runs the hooks on Restore itself.
	in.entry, in.skipsRestoreHooks = entry, in.skipsRestoreHooks || in.globals.IsTrue(globalprops.InMSBuild)
	entry.Switches = in.switches // They stand if its evaluation fails.
	diagnostics, err := entry.Begin(in.roots, in.skipsRestoreHooks)
	in.switches = entry.Switches
	return diagnostics, forDotnetRestore(err)
}

func forDotnetRestore(err error) error {
	if unknown, ok := errors.AsType[*eval.Unknown](err); ok {
		return needsDotnetRestore{unknown}
	}
	return err
}

// hasTargetsAfterRestore reports whether end has anything to do.
func (in *input) hasTargetsAfterRestore() bool {
	return in.entry != nil && !in.skipsRestoreHooks && in.entry.HasEnd()
}

// end runs the targets after a restore that has succeeded. They get a new view of the disk, since they may read its outputs.
func (in *input) end(disk *inputs.Disk) ([]*diag.Diagnostic, error) {
	diagnostics, err := in.entry.End(disk.Recorder())
	return diagnostics, forDotnetRestore(err)
}

// leaveToDotnet hands the whole restore to dotnet restore.
func (r *run) leaveToDotnet(ctx context.Context, in *input, why *eval.Unknown) error {
	refusal := diag.Errorf(why.At, "", "Restoring %s depends on %s, which only dotnet restore can run.", in.path, why.Construct)
	request := dotnet.Request{Dotnet: dotnethost.Find(in.reads).Program, Dir: r.options.Dir, Env: r.options.Env, Input: in.path, Properties: in.given}
	switch {
	case r.options.Evaluator == Native:
		refusal.Message += " Leave --evaluator=native out to let it do so."
		return refusal
	case r.options.Offline:
		refusal.Message += " It has no --offline, so leave that out to let it do so."
		return refusal
	case request.Dotnet == "":
		refusal.Message += " Install the .NET SDK: " + dotnethost.Missing + "."
		return refusal
	}
	if r.options.Force {
		in.given.Put("RestoreForce", "true")
	}
	in.reads.LeaveToMSBuild(in.path)
	r.report(diag.Infof(why.At, "%s is restored by dotnet. %s: %s", filepath.Base(in.path), why.At, refusal.Message))
	warnings, err := dotnet.Restore(ctx, request)
	for _, w := range warnings {
		r.report(w.Diagnostic)
	}
	if err == nil && r.result.Projects == nil {
		for _, path := range slices.SortedFunc(slices.Values(in.roots), ordinal.ComparePaths) {
			r.result.Projects = append(r.result.Projects, Project{Path: path, Status: Restored, Reason: "dotnet restores it"})
		}
	}
	return err
}
