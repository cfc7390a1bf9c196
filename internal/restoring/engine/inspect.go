package engine

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// inspection is what the projects of an inspected run need of its request.
type inspection struct {
	request *inspect.Request
	held    memo.Map[string, map[string][]version.Version] // by assets file, then by id in lower case
}

// inspect is restore without the record and without packages.config, as far as the request goes.
func (r *run) inspect(ctx context.Context, path string, request *inspect.Request) error {
	report := &request.Report
	if report.Input = path; packagesconfig.IsFile(path) && request.Depth != inspect.Compare {
		report.Projects = []*inspect.Project{{PackagesConfig: path, Named: true}}
		return nil
	}
	for file, data := range request.Files {
		r.disk.Pretend(file, data)
	}
	in, err := readInput(path, r.options, r.disk.Recorder(), r.config)
	if err != nil {
		return err
	}
	in.skipsRestoreHooks = true
	if _, err := in.beginSolution(); err != nil {
		return err
	}
	if report.SolutionDir = in.solutionDir(); request.Only != nil {
		in.roots = request.Only
	} else {
		r.report(in.skipUnrestorable()...)
	}
	if request.Depth == inspect.Compare {
		return evaluateBothWays(ctx, in, r.newEvaluator(ctx, in), report)
	}
	if request.Depth == inspect.Evaluate {
		r.report(listProjects(in, r.newEvaluator(ctx, in), request)...)
		return nil
	}
	if request.Depth == inspect.Graphs {
		return r.listWithGraphs(ctx, in, request)
	}
	p, err := r.plan(ctx, in, emptyRecord(), nil)
	if err != nil {
		return err
	}
	for _, project := range p.all {
		report.Projects = append(report.Projects, &inspect.Project{
			Path: project.path, PackagesConfig: project.packagesConfig, Named: slices.Contains(in.roots, project.path), Spec: project.spec, References: project.references,
		})
	}
	if request.Depth > inspect.Specs {
		r.newRestorer(&inspection{request: request}).restoreAll(ctx, p.stale, r.options.Progress)
		r.addToResult(p)
	}
	return nil
}

// listWithGraphs evaluates each project once, both to list and to resolve it.
func (r *run) listWithGraphs(ctx context.Context, in *input, request *inspect.Request) error {
	r.sources.feedOptions.Serial = isSerial(in.globals)
	e, report := r.newEvaluator(ctx, in), &request.Report
	r.report(listProjects(in, e, request)...)
	in.roots = nil
	for _, listed := range report.Projects {
		if listed.Named && listed.PackagesConfig == "" {
			in.roots = append(in.roots, listed.Path)
		}
	}
	if len(in.roots) == 0 {
		return nil
	}
	p, err := makePlan(ctx, in, emptyRecord(), e, nil)
	if r.report(e.diagnostics...); err != nil {
		return err
	}
	for _, project := range p.all {
		if listed := report.Find(project.path); listed != nil {
			listed.Spec = project.spec
		} else { // Only MSBuild has seen the reference to it.
			report.Projects = append(report.Projects, &inspect.Project{Path: project.path, Spec: project.spec})
		}
	}
	r.newRestorer(&inspection{request: request}).restoreAll(ctx, p.stale, r.options.Progress)
	r.addToResult(p)
	return nil
}

// skipsAssets reports whether only the graphs are wanted. i may be nil.
func (i *inspection) skipsAssets() bool { return i != nil && i.request.Depth == inspect.Graphs }

// listProjects evaluates every project of the input, built or not, into the request's report.
func listProjects(in *input, e *evaluator, request *inspect.Request) (warnings []*diag.Diagnostic) {
	report, named := &request.Report, slices.Clone(in.roots)
	if in.solution != nil && request.Only == nil {
		for _, other := range in.solution.Projects {
			if file := in.packagesConfigOf(other); other.IsWebSite && file != "" {
				report.Projects = append(report.Projects, &inspect.Project{PackagesConfig: file, Named: true, IsWebSite: true})
			} else if !other.IsWebSite && !other.Builds && solution.IsProject(other.Path) {
				named = append(named, other.Path)
			}
		}
		if file := packagesconfig.OfSolution(in.reads, report.SolutionDir); file != "" {
			report.Projects = append(report.Projects, &inspect.Project{PackagesConfig: file, Named: true})
		}
	}
	e.evaluateWithReferences(named)
	for _, v := range e.sorted() {
		if v.isMissing && slices.Contains(named, v.path) && in.isForNuGetExe() {
			warnings = append(warnings, in.missingWarning(v.path))
			continue
		}
		p := &inspect.Project{
			Path: v.path, PackagesConfig: v.packagesConfig, Named: slices.Contains(named, v.path), Spec: v.spec, References: v.references,
			Err: v.err, NeedsMSBuild: v.needsMSBuild,
		}
		if p.SDKs, _ = e.sdks.UsedBy(v.path); v.isMissing {
			p.Err = diag.Errorf(in.positionOf(v.path), "MSB3202", "the project %s does not exist. Remove the mention of it, or correct its path.", v.path)
		} else if in.graph == nil {
			p.Versions = func() ([]project.WrittenVersion, error) { return e.loader.WrittenVersions(v.path, v.reads) }
			p.Items = func() ([]project.WrittenItems, error) { return e.loader.WrittenItems(v.path, v.reads) }
		}
		report.Projects = append(report.Projects, p)
	}
	return warnings
}

// show puts a project's graphs into the report, and says whether its files are to be written.
func (i *inspection) show(j *job, outputs outputPaths) (write bool) {
	p := i.request.Report.Find(j.spec.Path)
	p.Outputs, p.Log = outputs.all(), j.log
	if j.graphs[0].Root != nil {
		p.Graphs = j.graphs[:len(j.spec.Targets)]
	}
	if j.lock.inForce != nil {
		p.LockFile = j.lock.path
	}
	return i.request.Depth == inspect.Restore
}

// hold returns the range to search for, which for a floating one may be the version of the project's last restore. i may be nil.
func (i *inspection) hold(p *dgspec.Project, id string, versions *version.Range) *version.Range {
	if i == nil || !i.request.HoldFloating || !versions.IsFloating() {
		return versions
	}
	path := filepath.Join(p.OutputPath, assets.FileName)
	last := i.held.Get(path, func() map[string][]version.Version { return lastVersions(path) })
	if v, ok := versions.Best(last[strings.ToLower(id)]); ok && versions.MatchesStar(v) {
		return version.Exactly(v)
	}
	return versions
}

// lastVersions is empty if the assets file is absent or damaged.
func lastVersions(path string) map[string][]version.Version {
	var file struct{ Libraries map[string]struct{} }
	if data, err := os.ReadFile(path); err != nil || jsonfile.Read(path, data, &file) != nil {
		return nil
	}
	last := map[string][]version.Version{}
	for key := range file.Libraries {
		id, text, _ := strings.Cut(strings.ToLower(key), "/")
		if v, err := version.Parse(text); err == nil {
			last[id] = append(last[id], v)
		}
	}
	return last
}
