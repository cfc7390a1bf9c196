package migrate

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// conversion is the migration of one project. Its File has all edits but the new references.
type conversion struct {
	*workspace.Classic
	packages map[*classicrefs.Entry]*classicrefs.Package
	links    classicrefs.Links
	// direct holds the entries that get a reference, with the reason unless they are top-level.
	direct  map[*classicrefs.Entry]string
	aliases map[*classicrefs.Entry]string

	isCentral bool
	central   *dgspec.VersionTable
	warnings  []*diag.Diagnostic
}

func (r *run) convert(p *inspect.Project) (*conversion, error) {
	classic, err := r.workspace.Classic(p)
	if err != nil {
		return nil, err
	}
	c := &conversion{Classic: classic, direct: map[*classicrefs.Entry]string{}, aliases: map[*classicrefs.Entry]string{}}
	if c.packages, err = c.Packages(r.ctx); err != nil {
		return nil, err
	}
	c.links = c.Links(c.packages)
	c.chooseDirect()
	c.reportLosses()
	c.clean()
	return c, nil
}

// chooseDirect keeps the top-level packages, and those of which packages.config says something that only a reference can.
func (c *conversion) chooseDirect() {
	for _, e := range c.links.Top() {
		c.direct[e] = ""
	}
	keep := func(e *classicrefs.Entry, reason string) {
		if _, has := c.direct[e]; !has {
			c.direct[e] = reason
		}
	}
	isPassedOn := func(e *classicrefs.Entry) bool {
		public := slices.DeleteFunc(slices.Collect(maps.Keys(c.direct)), func(d *classicrefs.Entry) bool { return d.Development })
		return c.links.Below(public...)[e]
	}
	ordered := c.parentsFirst()
	for _, e := range ordered {
		if e.Allowed != nil && !e.Allowed.Max.IsZero() {
			keep(e, "it has allowedVersions")
		} else if !e.Development && !isPassedOn(e) {
			keep(e, "only development dependencies bring it in, and it is not one")
		}
	}
	for _, e := range ordered {
		if e.Development && isPassedOn(e) {
			keep(e, "it is a development dependency")
		}
	}
}

// parentsFirst orders the entries by how much is below them, which is more for a parent than for its child.
func (c *conversion) parentsFirst() []*classicrefs.Entry {
	below := map[*classicrefs.Entry]int{}
	for _, e := range c.Entries {
		below[e] = len(c.links.Below(e))
	}
	return slices.SortedStableFunc(slices.Values(c.Entries), func(a, b *classicrefs.Entry) int { return below[b] - below[a] })
}

// versionOf keeps the listed version as the lower bound, since restore takes the lowest.
func (c *conversion) versionOf(e *classicrefs.Entry) string {
	allowed := e.Allowed
	switch {
	case allowed == nil || allowed.Max.IsZero() || !allowed.Satisfies(e.Version):
		return e.Version.Original()
	case allowed.Max.Equal(e.Version):
		return "[" + e.Version.Original() + "]"
	case allowed.MaxInclusive:
		return "[" + e.Version.Original() + "," + allowed.Max.Original() + "]"
	}
	return "[" + e.Version.Original() + "," + allowed.Max.Original() + ")"
}

func (c *conversion) references() (all []Reference) {
	for _, e := range c.Entries {
		if reason, ok := c.direct[e]; ok {
			all = append(all, Reference{c.packages[e].ID, c.versionOf(e), reason})
		}
	}
	return all
}

// edited writes metadata as elements, as Visual Studio does, because older MSBuild takes no attributes for it.
func (c *conversion) edited() *xmledit.Document {
	var items []xmledit.Node
	for _, ref := range c.references() {
		e, item := c.Entry(ref.ID), xmledit.Node{Name: "PackageReference", Attrs: []string{"Include", ref.ID}}
		add := func(name, value string) { item.Children = append(item.Children, xmledit.Node{Name: name, Text: value}) }
		switch wanted, _ := version.ParseRange(ref.Version); {
		case !c.isCentral:
			add("Version", ref.Version)
		case c.central.Find(e.ID) == nil || !c.central.Find(e.ID).Equal(wanted):
			add("VersionOverride", ref.Version)
		}
		if e.Development {
			add("PrivateAssets", "all")
		}
		if c.aliases[e] != "" {
			add("Aliases", c.aliases[e])
		}
		items = append(items, item)
	}
	project := *c.Project
	project.File = project.File.Clone()
	project.AddItems(items...)
	return project.File
}

// adoptCentral notices that central versions apply, which only the evaluation of the edited project tells.
func (c *conversion) adoptCentral(outcome workspace.Outcome) (changed bool) {
	p := outcome.Find(c.File.Path)
	if c.isCentral || p == nil || p.Spec == nil || !p.Spec.Central.Enabled || len(p.Spec.Targets) == 0 {
		return false
	}
	c.isCentral, c.central = true, p.Spec.Targets[0].CentralVersions
	return true
}

func (c *conversion) graphs(outcome workspace.Outcome) []*resolve.Graph {
	if p := outcome.Find(c.File.Path); p != nil {
		return p.Graphs
	}
	return nil
}

// missingReferences returns the entries that need a reference of their own, each with the reason.
func (c *conversion) missingReferences(outcome workspace.Outcome) map[*classicrefs.Entry]string {
	missing := map[*classicrefs.Entry]string{}
	for _, g := range c.graphs(outcome) {
		for _, e := range c.Entries {
			if _, has := c.direct[e]; !has && missing[e] == "" {
				missing[e] = c.shortfall(e, g.Node(e.ID))
			}
		}
	}
	maps.DeleteFunc(missing, func(_ *classicrefs.Entry, reason string) bool { return reason == "" })
	return missing
}

// shortfall says how a package as a mere dependency would differ from what the project has, or "".
func (c *conversion) shortfall(e *classicrefs.Entry, n *resolve.Node) string {
	switch {
	case n == nil || n.Kind != resolve.Package:
		return "nothing else would bring it in"
	case !n.Version.Equal(e.Version):
		return fmt.Sprintf("it would be %s otherwise", n.Version)
	case !n.Edge.Range.Min.Equal(n.Version):
		return "its version would depend on what the sources have"
	}
	for _, m := range c.Mentions {
		switch {
		case m.Entry != e:
		case m.Kind == classicrefs.HintPath && (n.Assets&dgspec.Compile == 0 || n.Assets&dgspec.Runtime == 0):
			return "its assemblies would not reach the project"
		case m.Kind == classicrefs.Import && n.Assets&dgspec.Build == 0:
			return "its build files would not reach the project"
		case m.Kind == classicrefs.Analyzer && n.Assets&dgspec.Analyzers == 0:
			return "its analyzers would not reach the project"
		}
	}
	return ""
}

// pin leaves those for later that are below another, whose reference may be all that they need.
func (c *conversion) pin(missing map[*classicrefs.Entry]string) (changed bool) {
	var pinned []*classicrefs.Entry
	for _, e := range c.parentsFirst() {
		if missing[e] != "" && !c.links.Below(pinned...)[e] {
			c.direct[e], pinned = missing[e], append(pinned, e)
		}
	}
	return len(pinned) > 0
}

// prove fails unless the restore gave every listed package its listed version.
func (c *conversion) prove(outcome workspace.Outcome) error {
	graphs := c.graphs(outcome)
	if len(graphs) == 0 && len(c.Entries) > 0 {
		return diag.Errorf(diag.In(c.File.Path), "", "restore would skip this project. It must import Microsoft.CSharp.targets or the like, "+
			"and no import may set RestoreProjectStyle.")
	}
	var failures []error
	for _, g := range graphs {
		for _, e := range c.Entries {
			switch n := g.Node(e.ID); {
			case n == nil || n.Kind != resolve.Package:
				failures = append(failures, diag.Errorf(e.Element.Position, "", "%s would not be restored as a package.", e))
			case !n.Version.Equal(e.Version):
				failures = append(failures, diag.Errorf(e.Element.Position, "", "%s would be restored as %s. Add a source that has the listed version.", e, n.Version))
			}
		}
	}
	return errors.Join(failures...)
}

// newcomers tells of the packages that the project gets without having listed them.
func (c *conversion) newcomers(outcome workspace.Outcome) []*diag.Diagnostic {
	var names []string
	for _, g := range c.graphs(outcome) {
		for _, n := range g.Nodes {
			if name := n.ID + " " + n.Version.String(); n.Kind == resolve.Package && c.Entry(n.ID) == nil && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if len(names) == 0 {
		return nil
	}
	return []*diag.Diagnostic{diag.Infof(diag.In(c.File.Path), "%s now also gets what its packages and projects depend on: %s.",
		workspace.Name(outcome.Find(c.File.Path)), diag.Few(names))}
}
