package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/classic"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// manifestOf returns nil if it has reported errors.
func (c *classicPlanner) manifestOf(p *classic.Project) (*nuspec.Manifest, error) {
	path := p.Manifest()
	if path == "" {
		return c.manifestFromAssembly(p)
	}
	m, err := c.readManifest(path, func(name string) (string, tokens.Origin) { return p.Token(name, c.options.property) })
	if m == nil {
		return nil, err
	}
	// NuGet starts with the assembly's authors, adds the manifest's, and drops the first unless it is alone.
	if own := p.Authors(); len(own) > 0 {
		if m.Authors = union(own, m.Authors); len(m.Authors) > 1 {
			m.Authors = m.Authors[1:]
		}
	}
	m.Owners = union(classic.SplitNames(p.Assembly.Metadata["owners"]), m.Owners)
	return m, nil
}

func union(first, second []string) []string {
	return append(first, slices.DeleteFunc(second, func(item string) bool { return slices.Contains(first, item) })...)
}

func (c *classicPlanner) manifestFromAssembly(p *classic.Project) (m *nuspec.Manifest, err error) {
	a, at := p.Assembly, diag.In(p.Path())
	m = &nuspec.Manifest{
		Position: at, ID: cmp.Or(a.Metadata["id"], a.Name), Authors: p.Authors(), Owners: classic.SplitNames(a.Metadata["owners"]),
		Title: nuspec.TextOf(a.Title, at), Description: nuspec.TextOf(cmp.Or(a.Description, "Description"), at), Copyright: nuspec.TextOf(a.Copyright, at),
	}
	if m.Version, err = c.options.version(); m.Version.IsZero() {
		m.Version = a.PackageVersion()
	}
	if a.Description == "" {
		c.log.report(diag.Warningf(at, "NU5115", "the assembly has no AssemblyDescription, so the description is 'Description'"))
	}
	if len(m.Authors) == 0 {
		m.Authors = []string{cmp.Or(c.reads.Getenv("USER"), c.reads.Getenv("USERNAME"), m.ID)}
		c.log.report(diag.Warningf(at, "NU5115", "the assembly has no AssemblyCompany, so the author is '%s'", m.Authors[0]))
	}
	return m, cmp.Or(err, nuspec.CheckID(m.ID, at))
}

// addDependencies leaves one group, for the project's framework. What the manifest says of a package counts first.
func (c *classicPlanner) addDependencies(m *nuspec.Manifest) error {
	var all, kept []nuspec.Dependency
	for _, group := range m.Dependencies {
		all = append(all, group.Items...)
	}
	if len(m.Dependencies) > 1 {
		c.log.report(diag.Warningf(m.Position, "", "as in nuget.exe, the groups of dependencies become one, for the project's framework"))
	}
	all = append(all, c.packages.Dependencies()...)
	for _, p := range c.separate {
		id, v, err := c.identityOf(p)
		if err != nil {
			return err
		}
		all = append(all, nuspec.Dependency{ID: id, Range: projectfiles.ProjectRange(c.root.Evaluation, v), Position: m.Position})
	}
	for _, d := range all {
		if !slices.ContainsFunc(kept, func(known nuspec.Dependency) bool { return strings.EqualFold(known.ID, d.ID) }) {
			kept = append(kept, d)
		}
	}
	m.Dependencies = nuspec.Groups[nuspec.Dependency]{{Framework: c.root.Framework, Items: kept}}
	if !c.root.Framework.IsSpecific() {
		m.Dependencies[0].Framework = framework.Any
	}
	return nil
}

// identityOf reads the manifest of a referenced project. The id and the version that were given are not meant for it.
func (c *classicPlanner) identityOf(p *classic.Project) (string, version.Version, error) {
	other := &classicPlanner{planner: &planner{options: c.options, reads: c.reads, log: &jobLog{}}}
	other.options.Version, other.options.Properties = "", with(c.options.Properties, nil)
	for name := range other.options.Properties {
		if strings.EqualFold(name, "id") {
			delete(other.options.Properties, name)
		}
	}
	m, err := other.manifestOf(p)
	if m == nil {
		other.log.explainTokens()
		first := diag.From(cmp.Or(err, diag.Failure(other.log.diagnostics)), diag.In(p.Path()))[0]
		return "", version.Version{}, diag.Errorf(first.Position, "NU5014", "the manifest of a referenced project is wrong: %s", first.Message)
	}
	return m.ID, m.Version, nil
}
