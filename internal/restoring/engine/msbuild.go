package engine

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

// waiting returns the projects that need MSBuild, and have no answer yet.
func (e *evaluator) waiting() []*evaluated {
	return slices.DeleteFunc(e.sorted(), func(v *evaluated) bool { return v.needsMSBuild == nil })
}

// askMSBuild starts one call of MSBuild for all the waiting projects. await must be called, and takes its answer in.
func (e *evaluator) askMSBuild(ctx context.Context, waiting []*evaluated) (await func() error) {
	request := e.msbuildRequest()
	if e.options.Evaluator != Native {
		request.Dotnet = dotnethost.Find(e.in.reads).Program
	}
	if request.Dotnet == "" {
		return func() error { return e.refuse(waiting) }
	}
	if only := e.rootsOf(waiting); e.in.solution != nil && len(only) > 0 && len(only) < len(e.in.roots) {
		request.Input, request.Only = e.in.solution.Path, only
	}
	for _, v := range waiting {
		v.reads.LeaveToMSBuild(v.path)
	}
	var (
		call     sync.WaitGroup
		graph    dgspec.Graph
		warnings []dotnet.Warning
		err      error
	)
	call.Go(func() { graph, warnings, err = dotnet.Graph(ctx, request) })
	return func() error {
		if call.Wait(); err == nil {
			e.adoptAll(graph, waiting)
		}
		e.passOn(warnings)
		return err
	}
}

// msbuildRequest is about the whole input, and names no program yet.
func (e *evaluator) msbuildRequest() dotnet.Request {
	return dotnet.Request{Dir: e.options.Dir, Env: e.options.Env, Input: e.in.path, Properties: e.in.given}
}

// rootsOf returns the roots that bring MSBuild to these projects: each itself, or else a root that references it.
// It returns nil if it finds no way to one of them.
func (e *evaluator) rootsOf(projects []*evaluated) []string {
	rootOf := map[string]string{}
	for _, root := range e.in.roots {
		rootOf[root] = root
	}
	for queue := slices.Clone(e.in.roots); len(queue) > 0; queue = queue[1:] {
		if v := e.evaluated[queue[0]]; v != nil {
			for _, reference := range v.references {
				if rootOf[reference] == "" {
					rootOf[reference], queue = rootOf[v.path], append(queue, reference)
				}
			}
		}
	}
	var roots []string
	for _, v := range projects {
		if rootOf[v.path] == "" {
			return nil
		}
		roots = append(roots, rootOf[v.path])
	}
	slices.Sort(roots)
	return slices.Compact(roots)
}

// whichAndWhy is one line for all the projects that MSBuild has evaluated, grouped by cause.
func whichAndWhy(projects []*evaluated) *diag.Diagnostic {
	var causes []string
	names := map[string][]string{}
	for _, v := range projects {
		cause := "--evaluator=msbuild"
		if needs, ok := errors.AsType[*project.NeedsMSBuild](v.needsMSBuild); ok {
			if cause = needs.Construct; needs.Position.Line > 0 {
				cause += " at " + needs.Position.String()
			}
		}
		if names[cause] == nil {
			causes = append(causes, cause)
		}
		names[cause] = append(names[cause], filepath.Base(v.path))
	}
	for i, cause := range causes {
		verb := "are"
		if len(names[cause]) == 1 {
			verb = "is"
		}
		causes[i] = fmt.Sprintf("%s %s evaluated by MSBuild, because of %s.", diag.Few(names[cause]), verb, cause)
	}
	return diag.Infof(diag.Position{}, "%s", strings.Join(causes, " "))
}

// evaluateGraph evaluates the projects that MSBuild has reached and we have not.
func (e *evaluator) evaluateGraph(graph dgspec.Graph) {
	var paths []string
	for _, p := range graph.Projects {
		paths = append(paths, p.Path)
	}
	e.evaluateWithReferences(paths)
}

// adoptAll takes MSBuild's word for every project of its graph, whatever we made of it.
func (e *evaluator) adoptAll(graph dgspec.Graph, asked []*evaluated) {
	e.evaluateGraph(graph)
	answered := e.waiting()
	e.diagnostics = append(e.diagnostics, whichAndWhy(answered))
	for _, v := range answered {
		v.needsMSBuild, v.fromMSBuild = nil, true
		v.reads.LeaveToMSBuild(v.path)
	}
	for _, p := range graph.Projects {
		e.adopt(p, e.entry(p.Path))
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
