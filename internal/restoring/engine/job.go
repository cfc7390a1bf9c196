package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/audit"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// job chooses the packages and assets of one project, and logs what is wrong with them. It writes none of the project's files.
type job struct {
	spec       *dgspec.Project
	closure    []*dgspec.Project // the spec and all that it references
	reads      *inputs.Recorder
	finder     *finder.Finder
	resolver   *resolve.Session
	runtimes   *runtimeGraphs
	inspection *inspection // may be nil
	// hasSpareCore is false under the watcher, which may yet remove a package for another project.
	hasSpareCore bool

	lock      lock
	graphs    []*resolve.Graph
	downloads []*globalpackages.Package // those of PackageDownload items
	outOfRoom bool                      // whether a package found the disk full
	// log goes into the assets file, from which the build repeats it. unlogged is only shown.
	log      []restorelog.Entry
	unlogged []*diag.Diagnostic
}

// advisories fetches the known vulnerabilities, with warnings about their sources.
type advisories func() (audit.Data, []*diag.Diagnostic)

// resolve leaves most failures in the log, so that the project's files can still tell the build of them.
func (j *job) resolve(ctx context.Context, chooser *assets.Session, known advisories) (*assets.Project, error) {
	j.add(nameEmptyCentralFile(checkSpec(j.spec, j.closure), j.reads, j.spec.Path)...)
	j.add(checkSources(j.spec, j.finder)...)
	if len(j.spec.Supports) > 0 {
		j.unlogged = append(j.unlogged, diag.Warningf(diag.In(j.spec.Path), "", "the profiles in RuntimeSupports are not checked. Use dotnet restore to check them."))
	}
	j.readLock()
	if err := j.resolveGraphs(ctx); err != nil {
		return nil, err
	}
	if j.inspection.skipsAssets() {
		if j.graphs[0].Root != nil {
			j.add(slices.Concat(j.explainMissing(ctx), resolve.Disputes(j.graphs))...)
		}
		return nil, nil
	}
	chosen, err := chooser.Choose(j.spec, j.graphs, installedPackage)
	if err == nil {
		j.review(ctx, chosen, known)
	}
	return chosen, err
}

func installedPackage(n *resolve.Node) *globalpackages.Package {
	installed, _ := n.Search.(*finder.Search).Installed()
	return installed
}

// add logs entries, as the project's settings for warnings leave them.
func (j *job) add(entries ...restorelog.Entry) {
	j.log = append(j.log, restorelog.Apply(entries, j.spec.Warnings, j.silences)...)
}

// silences reports whether NoWarn on a reference hides a warning. A runtime's graph goes by its framework's.
// Some warnings name the framework in place of the graph, which an SDK that logs by aliases does not recognize.
func (j *job) silences(code, id, graph string) bool {
	name, _, _ := strings.Cut(graph, "/")
	isMeant := func(g *resolve.Graph) bool {
		f := g.Target.Framework
		return name == "" || name == g.LogName() || !j.spec.SDKAtLeast(10, 300) && (name == f.ShortName() || name == f.DotNetName())
	}
	asked := slices.DeleteFunc(slices.Clone(j.graphs), func(g *resolve.Graph) bool { return g.Runtime != "" || !isMeant(g) })
	return len(asked) > 0 && !slices.ContainsFunc(asked, func(g *resolve.Graph) bool { return !g.Silences(code, id) })
}

// review logs all that is wrong or surprising in the resolved graphs.
func (j *job) review(ctx context.Context, chosen *assets.Project, known advisories) {
	j.add(prunableReferences(j.spec, j.closure)...)
	if j.graphs[0].Root == nil {
		return
	}
	j.add(resolve.Surprises(j.graphs, j.lock.enabled)...)
	missing := j.explainMissing(ctx)
	j.add(missing...)
	j.audit(known)
	j.add(chosen.FallbackWarnings()...)
	j.add(resolve.Disputes(j.graphs)...)
	if len(missing) == 0 {
		j.add(chosen.Incompatibilities()...)
	}
	j.verifyLock(chosen)
}

func diagnosticsOf(log []restorelog.Entry, project string) (diagnostics []*diag.Diagnostic) {
	for _, entry := range log {
		diagnostics = append(diagnostics, entry.Diagnostic(project))
	}
	return diagnostics
}
