package sdkstyle

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// reference is what a referenced project says of itself.
type reference struct {
	notPackable bool
	version     version.Version // zero if the assets file is to say
	versionErr  error
	stale       bool
}

func (d *description) reference(path string) reference {
	found, err := d.shared.references.Do(d.outer.Recorder(), path, func(rec *inputs.Recorder) (r reference, err error) {
		p, err := d.shared.Builds.Evaluate(rec, path)
		if err != nil || p.Classic || !rec.IsFile(path) {
			return r, err
		}
		if r.notPackable = !isPackable(p.Project) && p.Err() == nil; p.Err() == nil {
			guardVersion(p.Project)
			r.version = packageVersion(p.Project)
		}
		if r.versionErr = p.Err(); r.versionErr == nil {
			r.versionErr = checkImports(p.Project)
			r.stale = r.versionErr != nil
		}
		return r, nil
	})
	d.outer.Fail(err)
	d.Stale = d.Stale || found.stale
	return found
}

// gathering collects the dependencies for one framework: those of the project, and of what it bundles.
type gathering struct {
	*description
	target              *target
	bundled             []string
	found               []dependency
	frameworkReferences []string
}

func (d *description) addDependencies(t *target, suppressed bool) {
	g := &gathering{description: d, target: t}
	g.gather(t, dgspec.AllAssets)
	m := d.Manifest
	m.FrameworkReferences = append(m.FrameworkReferences, nuspec.Group[string]{Framework: t.framework, Items: g.frameworkReferences})
	if suppressed {
		return
	}
	group := nuspec.Group[nuspec.Dependency]{Framework: t.framework}
	for _, found := range g.found {
		group.Items = append(group.Items, g.declare(found))
	}
	m.Dependencies = append(m.Dependencies, group)
}

// orderGroups puts the groups in the order of the assets file.
func (d *description) orderGroups() {
	m := d.Manifest
	m.Dependencies, m.FrameworkReferences = inOrder(m.Dependencies, d.assets.targets), inOrder(m.FrameworkReferences, d.assets.targets)
	if !slices.ContainsFunc(m.FrameworkReferences, func(g nuspec.Group[string]) bool { return len(g.Items) > 0 }) {
		m.FrameworkReferences = nil
	}
}

func inOrder[T any](groups nuspec.Groups[T], targets []*target) (ordered nuspec.Groups[T]) {
	for _, t := range targets {
		if i := slices.Index(groups.Frameworks(), t.framework); i >= 0 && !slices.Contains(ordered.Frameworks(), t.framework) {
			ordered = append(ordered, groups[i])
		}
	}
	return ordered
}

// gather takes the dependencies of t, of which only the assets in flowing reach the project.
func (g *gathering) gather(t *target, flowing dgspec.Assets) {
	for _, name := range t.frameworkReferences {
		if !slices.Contains(g.frameworkReferences, name) {
			g.frameworkReferences = append(g.frameworkReferences, name)
		}
	}
	bundles := isTrue(g.outer.Final(projectfiles.BundleProperty))
	for _, found := range t.dependencies {
		if found.project != "" {
			g.Stale = g.Stale || g.isNewerThanAssets(found.project)
		}
		switch found.Include &= flowing; {
		case found.Include == 0:
		case bundles && found.project != "" && found.Include&dgspec.Runtime != 0 && g.reference(found.project).notPackable:
			g.bundle(found)
		case found.Private != dgspec.AllAssets:
			g.add(found)
		}
	}
}

func (g *gathering) bundle(found dependency) {
	if slices.Contains(g.bundled, found.project) {
		return
	}
	g.bundled = append(g.bundled, found.project)
	p, err := g.shared.Builds.Evaluate(g.outer.Recorder(), found.project)
	if g.outer.Fail(err); err != nil {
		return
	}
	g.evaluations = append(g.evaluations, p.Project)
	assets := g.readAssets(p)
	if assets == nil {
		return
	}
	t := assets.nearest(g.target)
	if t == nil {
		g.outer.Fail(diag.Errorf(diag.In(p.Path()), "", "the project has no framework to bundle for %s; restore it again", g.target.alias))
		return
	}
	if inner := g.forFramework(p, t); inner.Err() == nil {
		g.addOutput(inner, g.target)
		g.addFrameworkAssemblies(inner, g.target)
		g.gather(t, found.Include)
	}
}

func (g *gathering) add(found dependency) {
	if found.project != "" {
		found.Range = g.projectRange(found)
	}
	i := slices.IndexFunc(g.found, func(known dependency) bool { return strings.EqualFold(known.ID, found.ID) })
	if i < 0 {
		g.found = append(g.found, found)
		return
	}
	known := &g.found[i]
	both := version.Intersect(known.Range, found.Range)
	if both == nil {
		g.outer.Fail(diag.Errorf(diag.In(g.outer.Path()), "NU5016", "no version of %s lies in both %s and %s; make the projects agree",
			found.ID, known.Range.Short(), found.Range.Short()))
		return
	}
	known.Range, known.Include, known.Private = both, known.Include|found.Include, known.Private&found.Private
}

func (g *gathering) projectRange(found dependency) *version.Range {
	r := g.reference(found.project)
	if g.outer.Fail(r.versionErr); r.version.IsZero() {
		r.version = found.Range.Min
	}
	if r.notPackable {
		g.Diagnostics = append(g.Diagnostics, diag.Warningf(diag.In(g.outer.Path()), "",
			"%s is not packable, but the package depends on it; to put it into the package, use --bundle-projects", filepath.Base(found.project)))
	}
	return projectfiles.ProjectRange(g.outer.Evaluation, r.version)
}

// declare spells out which assets flow to consumers. Without a word, all do but contentFiles.
func (g *gathering) declare(found dependency) nuspec.Dependency {
	d := nuspec.Dependency{ID: found.ID, Range: found.Range, NoWarn: found.NoWarn, Position: g.Manifest.Position}
	if d.Range.Min.IsZero() && d.Range.Max.IsZero() {
		d.Range = version.AtLeast(g.Manifest.Version)
	}
	flowing := found.Include &^ found.Private
	if withheld := dgspec.AllAssets &^ dgspec.ContentFiles &^ flowing; flowing&dgspec.ContentFiles != 0 {
		d.Include = strings.Split(flowing.String(), ", ")
	} else if withheld != 0 {
		d.Exclude = strings.Split(withheld.String(), ", ")
	}
	return d
}
