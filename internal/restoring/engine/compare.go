package engine

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

// evaluateBothWays puts MSBuild's graph of the whole input into the report, and our evaluation of every project that either has met.
func evaluateBothWays(ctx context.Context, in *input, e *evaluator, report *inspect.Report) error {
	if in.graph != nil {
		return diag.Errorf(diag.In(in.path), "", "a graph file is evaluated already. Name a project or a solution.")
	}
	request := e.msbuildRequest()
	// dotnet restore sets this property and the graph call does not, so a project that tests it would seem to differ.
	request.Properties = maps.Clone(in.given)
	if in.given.Get("MSBuildIsRestoring") == "" {
		request.Properties["MSBuildIsRestoring"] = "true"
	}
	if request.Dotnet = dotnethost.Find(in.reads).Program; request.Dotnet == "" {
		return errors.New(dotnethost.Missing + ". Install the .NET SDK: there is nothing to compare with")
	}
	var err error
	if report.MSBuildGraph, _, err = dotnet.GraphFile(ctx, request); err != nil {
		return err
	}
	theirs, err := dgspec.DecodeGraph("MSBuild's graph file", report.MSBuildGraph)
	if err != nil {
		return err
	}
	ours := walk(in, emptyRecord(), e, nil)
	e.evaluateGraph(theirs)
	e.dropUnusableReferences()
	for _, v := range e.sorted() {
		if !v.isMissing {
			report.Projects = append(report.Projects, &inspect.Project{
				Path: v.path, PackagesConfig: v.packagesConfig, Spec: v.spec, Err: v.err, NeedsMSBuild: v.needsMSBuild,
				Restored: slices.ContainsFunc(ours.all, func(p *plannedProject) bool { return p.path == v.path }),
			})
		}
	}
	return nil
}
