package engine

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// inspection is a run's answer to an inspect.Request.
type inspection struct {
	*inspect.Request
	held memo.Map[string, map[string][]version.Version] // by assets file, then by id in lower case
}

func (r *run) inspect(request *inspect.Request, path string) error {
	r.inspection, r.Force, request.Report.Input = &inspection{Request: request}, true, path
	if isPackagesConfig(path) {
		request.Report.Projects = []*inspect.Project{{PackagesConfig: path, Named: true}}
		return nil
	}
	for file, data := range request.Files {
		r.disk.Pretend(file, data)
	}
	blank := &state{record: &inputs.Record{}, program: r.disk.Recorder()}
	in, err := r.readInput(path, blank)
	if err != nil {
		return err
	}
	if in.solution != nil {
		request.Report.SolutionDir = filepath.Dir(in.solution.Path)
	}
	if request.Only != nil {
		in.roots = request.Only
	}
	if request.Depth == inspect.Evaluate {
		r.survey(in)
		return nil
	}
	p, err := r.plan(in, blank)
	if err != nil {
		return err
	}
	for _, m := range p.all {
		request.Report.Projects = append(request.Report.Projects, &inspect.Project{
			Path: m.path, PackagesConfig: m.packagesConfig, Named: slices.Contains(in.roots, m.path), Spec: m.spec, References: m.references,
		})
	}
	r.restoreAll(p.stale)
	r.conclude(p)
	return nil
}

func (r *run) survey(in *input) {
	report, named := &r.inspection.Report, slices.Clone(in.roots)
	if in.solution != nil && r.inspection.Only == nil {
		for _, other := range in.solution.Projects {
			if file := in.listOf(other); other.IsWebSite && file != "" {
				report.Projects = append(report.Projects, &inspect.Project{PackagesConfig: file, Named: true, IsWebSite: true})
			} else if !other.IsWebSite && !other.Builds && isProjectFile(other.Path) {
				named = append(named, other.Path)
			}
		}
		if file := packagesconfig.OfSolution(in.reads, report.SolutionDir); file != "" {
			report.Projects = append(report.Projects, &inspect.Project{PackagesConfig: file, Named: true})
		}
	}
	e := r.newEvaluator(in, &inputs.Record{})
	e.evaluateWithReferences(named)
	for _, v := range e.sorted() {
		if v.isMissing && slices.Contains(named, v.path) && in.skipsMissing() {
			r.report(in.missingWarning(v.path))
			continue
		}
		p := &inspect.Project{
			Path: v.path, PackagesConfig: v.packagesConfig, Named: slices.Contains(named, v.path), Spec: v.spec, References: v.references,
			Err: v.err, NeedsMSBuild: v.needsMSBuild,
		}
		if v.isMissing {
			p.Err = diag.Errorf(in.positionOf(v.path), "MSB3202", "the project %s does not exist. Remove the mention of it, or correct its path.", v.path)
		} else if in.graph == nil {
			p.Versions = func() ([]project.WrittenVersion, error) { return e.loader.WrittenVersions(v.path, v.reads) }
		}
		report.Projects = append(report.Projects, p)
	}
}

// show hands a project's graphs to the inspection, if there is one, and reports whether its files are to be written.
func (j *job) show() (write bool) {
	if j.inspection == nil {
		return true
	}
	p := j.inspection.Report.Find(j.path)
	p.Outputs = j.outputs()
	if j.graphs[0].Root != nil {
		p.Graphs = j.graphs[:len(j.spec.Targets)]
	}
	if j.lock.inForce != nil {
		p.LockFile = j.lock.path
	}
	return j.inspection.Depth == inspect.Restore
}

// held returns the range to search for, which for a floating one may be the version of the last restore.
func (j *job) held(id string, versions *version.Range) *version.Range {
	if j.inspection == nil || !j.inspection.HoldFloating || !versions.IsFloating() {
		return versions
	}
	path := j.output(assets.FileName)
	last := j.inspection.held.Get(path, func() map[string][]version.Version { return lastVersions(path) })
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
