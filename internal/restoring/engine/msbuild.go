package engine

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

// askMSBuild asks MSBuild, once, about the whole input, if any project needs it. It reports whether one did.
func (e *evaluator) askMSBuild(ctx context.Context) (asked bool, err error) {
	waiting := slices.DeleteFunc(e.sorted(), func(v *evaluated) bool { return v.needsMSBuild == nil })
	if len(waiting) == 0 {
		return false, nil
	}
	request := dotnet.Request{Dir: e.options.Dir, Env: e.options.Env, Input: e.in.path, Properties: e.in.given}
	if e.options.Evaluator != Native {
		request.Dotnet = dotnethost.Find(e.in.reads).Program
	}
	if request.Dotnet == "" {
		return false, e.refuse(waiting)
	}
	for _, v := range waiting {
		v.reads.LeaveToMSBuild(v.path)
	}
	graph, warnings, err := dotnet.Graph(ctx, request)
	if err == nil {
		e.adoptAll(graph, waiting)
	}
	e.passOn(warnings)
	return err == nil, err
}

// adoptAll takes MSBuild's word for every project of its graph, whatever we made of it.
func (e *evaluator) adoptAll(graph dgspec.Graph, asked []*evaluated) {
	var paths []string
	for _, p := range graph.Projects {
		paths = append(paths, p.Path)
	}
	e.evaluateWithReferences(paths)
	for _, v := range e.evaluated {
		if v.needsMSBuild != nil {
			why := diag.From(v.needsMSBuild, diag.In(v.path))[0]
			v.diagnostics = []*diag.Diagnostic{diag.Infof(why.Position, "%s is evaluated by MSBuild. %s: %s", filepath.Base(v.path), why.Position, why.Message)}
			v.needsMSBuild, v.fromMSBuild = nil, true
			v.reads.LeaveToMSBuild(v.path)
		}
	}
	for _, p := range graph.Projects {
		e.adopt(p, e.evaluated[p.Path])
	}
	// A reference without ReferenceOutputAssembly is in no spec, and only the list to restore tells of it.
	for _, v := range asked {
		if v.spec != nil {
			v.alsoRestored = graph.Restore
		}
	}
}

// passOn reports MSBuild's warnings, but for those that we give ourselves.
func (e *evaluator) passOn(warnings []dotnet.Warning) {
	for _, w := range warnings {
		isOursToo := func(project string) bool {
			v := e.evaluated[project]
			return v != nil && w.Code != "" && slices.ContainsFunc(v.diagnostics, func(d *diag.Diagnostic) bool { return d.Code == w.Code })
		}
		if w.Code != skippedProject && !isOursToo(w.Project) && !isOursToo(w.Position.File) {
			e.diagnostics = append(e.diagnostics, w.Diagnostic)
		}
	}
}

func (e *evaluator) refuse(waiting []*evaluated) error {
	var all []error
	for _, v := range waiting {
		all = append(all, v.needsMSBuild)
	}
	if e.options.Evaluator == Native {
		return errors.Join(append(all, errors.New("--evaluator=native rules MSBuild out. Leave it out to let dotnet evaluate such projects"))...)
	}
	return errors.Join(append(all, errors.New(dotnethost.Missing+". "+
		"Install the .NET SDK, or restore a graph file that dotnet msbuild -t:GenerateRestoreGraphFile made"))...)
}
