package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
)

// collector collects the dependencies for one framework: those of the project, and of what it bundles.
type collector struct {
	*description
	target              *target
	bundled             []string
	found               []dependency
	frameworkReferences []string
}

func (d *description) addDependencies(t *target, suppressed bool) {
	c := &collector{description: d, target: t}
	c.collect(t, dgspec.AllAssets)
	m := d.Manifest
	m.FrameworkReferences = append(m.FrameworkReferences, nuspec.Group[string]{Framework: t.framework, Items: c.frameworkReferences})
	if suppressed {
		return
	}
	group := nuspec.Group[nuspec.Dependency]{Framework: t.framework}
	for _, found := range c.found {
		group.Items = append(group.Items, c.declare(found))
	}
	m.Dependencies = append(m.Dependencies, group)
}

// orderGroups puts the groups in the order of the assets file. Before SDK 10.0.300, the dependencies of frameworks with fallbacks come last.
func (d *description) orderGroups() {
	m, targets := d.Manifest, slices.Clone(d.assets.targets)
	if !d.outer.SDKAtLeast(10, 300) {
		slices.SortStableFunc(targets, func(a, b *target) int { return min(len(a.fallbacks), 1) - min(len(b.fallbacks), 1) })
	}
	m.Dependencies, m.FrameworkReferences = inOrder(m.Dependencies, targets), inOrder(m.FrameworkReferences, d.assets.targets)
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

// collect takes the dependencies of t, of which only the assets in flowing reach the project.
func (c *collector) collect(t *target, flowing dgspec.Assets) {
	for _, name := range t.frameworkReferences {
		if !slices.Contains(c.frameworkReferences, name) {
			c.frameworkReferences = append(c.frameworkReferences, name)
		}
	}
	bundles := isTrue(c.outer.Final(projectfiles.BundleProperty))
	for _, found := range t.dependencies {
		if found.project != "" {
			c.Stale = c.Stale || c.isNewerThanAssets(found.project)
		}
		switch found.Include &= flowing; {
		case found.Include == 0:
		case bundles && found.project != "" && found.Include&dgspec.Runtime != 0 && c.reference(found.project).notPackable:
			c.bundle(found)
		case found.Private != dgspec.AllAssets:
			c.add(found)
		}
	}
}

func (c *collector) bundle(found dependency) {
	if slices.Contains(c.bundled, found.project) {
		return
	}
	c.bundled = append(c.bundled, found.project)
	c.Stale = c.Stale || c.reference(found.project).stale
	p, err := c.shared.Builds.Evaluate(c.outer.Recorder(), found.project)
	if c.outer.Fail(err); err != nil {
		return
	}
	assets := c.readAssets(p)
	if c.outer.Fail(p.Err()); c.outer.Err() != nil {
		return
	}
	t := assets.nearest(c.target)
	if t == nil {
		c.outer.Fail(diag.Errorf(diag.In(p.Path()), "", "the project has no framework to bundle for %s; restore it again", c.target.alias))
		return
	}
	inner := c.buildFramework(p, t.alias, false)
	if inner.Err() == nil {
		c.addOutput(inner.Project, slices.Concat(inner.output, inner.symbols), c.target)
		c.addSources(inner.Project, inner.sources)
		c.addFrameworkAssemblies(inner.Project, inner.frameworkAssemblies, c.target)
		c.collect(t, found.Include)
	}
	c.outer.Fail(inner.Err())
}

func (c *collector) add(found dependency) {
	if found.project != "" {
		found.Range = c.projectRange(found)
	}
	i := slices.IndexFunc(c.found, func(known dependency) bool { return strings.EqualFold(known.ID, found.ID) })
	if i < 0 {
		c.found = append(c.found, found)
		return
	}
	known := &c.found[i]
	both := version.Intersect(known.Range, found.Range)
	if both == nil {
		c.outer.Fail(diag.Errorf(diag.In(c.outer.Path()), "NU5016", "no version of %s lies in both %s and %s; make the projects agree",
			found.ID, known.Range.Short(), found.Range.Short()))
		return
	}
	known.Range, known.Include, known.Private = both, known.Include|found.Include, known.Private&found.Private
}

func (c *collector) projectRange(found dependency) *version.Range {
	r := c.reference(found.project)
	c.Stale = c.Stale || r.stale
	c.outer.Fail(r.versionErr)
	text, at := r.version, diag.In(found.project)
	if slices.ContainsFunc(c.target.dependencies, func(own dependency) bool { return own.project == found.project }) {
		text = "" // The outer build's targets have the last word on its own references.
		for _, it := range c.outer.Items("_ProjectReferencesWithVersions") {
			if eval.FullPath(c.outer.Dir(), it.Include) == found.project {
				text, at = c.outer.Metadata(it, "ProjectVersion"), cmp.Or(it.Where("ProjectVersion"), at)
			}
		}
	}
	if r.notPackable {
		c.Diagnostics = append(c.Diagnostics, diag.Warningf(diag.In(c.outer.Path()), "",
			"%s is not packable, but the package depends on it; to put it into the package, use --bundle-projects", filepath.Base(found.project)))
	}
	if text == "" {
		return projectfiles.ProjectRange(c.outer.Evaluation, found.Range.Min)
	} else if v, err := version.Parse(text); err == nil {
		return projectfiles.ProjectRange(c.outer.Evaluation, v)
	}
	given, err := version.ParseRange(text)
	if err != nil || given.IsFloating() {
		c.outer.Fail(diag.Errorf(at, "NU5024", "the version of %s must be a version or a range, not '%s'", filepath.Base(found.project), text))
		return found.Range
	}
	return given
}

// declare spells out which assets flow to consumers. Without a word, all do but contentFiles.
func (c *collector) declare(found dependency) nuspec.Dependency {
	d := nuspec.Dependency{ID: found.ID, Range: found.Range, NoWarn: found.NoWarn, Position: c.Manifest.Position}
	if d.Range.Min.IsZero() && d.Range.Max.IsZero() {
		d.Range = version.AtLeast(c.Manifest.Version)
	}
	flowing := found.Include &^ found.Private
	if withheld := dgspec.AllAssets &^ dgspec.ContentFiles &^ flowing; flowing&dgspec.ContentFiles != 0 {
		d.Include = strings.Split(flowing.String(), ", ")
	} else if withheld != 0 {
		d.Exclude = strings.Split(withheld.String(), ", ")
	}
	return d
}
