package engine

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// job is the restore of one PackageReference project.
type job struct {
	*run
	*member
	settings *nugetconfig.Settings
	source   *finder.Catalog
	log      []restorelog.Entry

	outOfRoom bool // whether a package found the disk full
	lock      lock
	graphs    []*resolve.Graph
	downloads []*globalpackages.Package
}

func (r *run) restoreProject(m *member) {
	j := &job{run: r, member: m}
	m.status = Restored
	err := j.restore()
	for _, entry := range j.log {
		m.Diagnostics = append(m.Diagnostics, entry.Diagnostic(m.path))
	}
	m.Diagnostics = append(m.Diagnostics, diag.From(err, diag.In(m.path))...)
	if diag.Failure(m.Diagnostics) != nil {
		m.status = Failed
	}
}

func (j *job) restore() (err error) {
	if j.settings, err = j.config.LoadListed(j.reads, j.spec.ConfigFiles); err != nil {
		return err
	}
	j.lock.path = lockfile.Path(j.spec, j.reads.IsFile)
	mustResolve := j.beginFollowed() // It may remove packages, so none is looked at before.
	if j.hasSpareCore && len(j.spec.Targets) > 0 {
		j.background.Go(j.readAhead)
	}
	hash := j.specHash()
	if !mustResolve && j.replayIfUpToDate(hash) {
		return nil
	}
	j.holdCaches()
	j.source = j.catalog(j.spec, j.settings)
	j.add(checkSpec(j.spec, j.closure)...)
	j.add(checkSources(j.spec, j.source)...)
	if len(j.spec.Supports) > 0 {
		j.Diagnostics = append(j.Diagnostics, diag.Warningf(diag.In(j.path), "", "the profiles in RuntimeSupports are not checked. Use dotnet restore to check them."))
	}
	j.readLock()
	if err := j.resolveAll(); err != nil {
		return err
	}
	chosen, err := j.assets.Choose(j.spec, j.graphs, installedPackage)
	if err != nil {
		return err
	}
	j.review(chosen)
	if j.ctx.Err() != nil || !j.show() {
		return nil // What a cancelled search says must not be written down.
	}
	if j.outOfRoom {
		return nil // The old files are better than ones without that package.
	}
	return j.write(chosen, hash)
}

func installedPackage(n *resolve.Node) *globalpackages.Package {
	installed, _ := n.Search.(*finder.Search).Installed()
	return installed
}

// add logs entries, as the project's settings for warnings leave them.
func (j *job) add(entries ...restorelog.Entry) {
	j.log = append(j.log, restorelog.Apply(entries, j.spec.Warnings, j.silences)...)
}

// silences decides for a runtime's graph as for its framework's.
func (j *job) silences(code, id, graph string) bool {
	name, _, _ := strings.Cut(graph, "/")
	asked := slices.DeleteFunc(slices.Clone(j.graphs), func(g *resolve.Graph) bool { return g.Runtime != "" || name != "" && g.LogName() != name })
	return len(asked) > 0 && !slices.ContainsFunc(asked, func(g *resolve.Graph) bool { return !g.Silences(code, id) })
}

// review logs all that is wrong or surprising in the resolved graphs.
func (j *job) review(chosen *assets.Project) {
	j.add(prunableReferences(j.spec, j.closure)...)
	if j.graphs[0].Root == nil {
		return
	}
	j.add(resolve.Surprises(j.graphs, j.lock.enabled)...)
	missing := j.explainMissing()
	j.add(missing...)
	j.audit()
	j.add(chosen.FallbackWarnings()...)
	j.add(resolve.Disputes(j.graphs)...)
	if len(missing) == 0 {
		j.add(chosen.Incompatibilities()...)
	}
	j.verifyLock(chosen)
}

func (j *job) output(name string) string { return filepath.Join(j.spec.OutputPath, name) }

func (j *job) closureGraph() dgspec.Graph {
	return dgspec.Graph{Restore: []string{j.path}, Projects: j.closure}
}
