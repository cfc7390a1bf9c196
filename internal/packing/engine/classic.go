package engine

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/classic"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/tokens"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// classicRun is the work on a classic project.
type classicRun struct {
	*run
	root *classic.Project
	// folded are the projects whose files are packed: the root, and references that have no manifest.
	folded []*classic.Project
	// separate are the references that have one, and are dependencies.
	separate []*classic.Project
	packages classic.Packages
}

func (r *run) planClassicProject(b *project.Build) error {
	r.warnings = readWarningPolicy(func(name string) string { return cmp.Or(r.options.property(name), b.Peek(name).Text) })
	c := &classicRun{run: r}
	c.packages.Folder = c.packagesFolder
	var err error
	if c.root, err = classic.Open(b); err != nil {
		return err
	}
	if err := c.fold(c.root); err != nil {
		return err
	}
	err = c.planPackages()
	for _, p := range slices.Concat(c.folded, c.separate) {
		if r.report(p.Warnings()...); p.Err() != nil {
			return p.Err()
		}
	}
	for _, p := range c.folded {
		if warning := projectfiles.Outdated(p.Evaluation, p.Target); warning != nil {
			r.report(warning)
		}
	}
	return err
}

func (c *classicRun) packagesFolder() (string, error) {
	if c.options.PackagesDir != "" {
		return c.options.abs(c.options.PackagesDir), nil
	}
	return classic.PackagesFolder(c.disk, nugetconfig.NewLoader(c.options.Env), cmp.Or(c.session.workspace.solutionDir, c.root.Dir()))
}

func (c *classicRun) fold(p *classic.Project) error {
	c.folded = append(c.folded, p)
	if len(p.Items("PackageReference")) > 0 {
		c.report(diag.Warningf(diag.In(p.Path()), "", "as in nuget.exe, PackageReference items do not become dependencies here; list them in the manifest"))
	}
	if err := c.packages.Add(p); err != nil || !c.options.BundleProjects && !c.root.Is(projectfiles.BundleProperty, "true") {
		return err
	}
	for _, path := range p.References() {
		if slices.ContainsFunc(slices.Concat(c.folded, c.separate), func(known *classic.Project) bool { return known.Path() == path }) {
			continue
		}
		b, err := c.session.workspace.builds.Evaluate(c.disk, path)
		if err != nil {
			return err
		}
		referenced, err := classic.Open(b)
		if err != nil {
			return err
		}
		if classic.ManifestBeside(c.disk, path) != "" {
			c.separate = append(c.separate, referenced)
		} else if err := c.fold(referenced); err != nil {
			return err
		}
	}
	return nil
}

func (c *classicRun) planPackages() error {
	m, err := c.manifestOf(c.root)
	if m == nil || err != nil {
		return err
	}
	if err := cmp.Or(c.options.override(m), c.addDependencies(m)); err != nil {
		return err
	}
	listed := c.applyRules(m.Files, cmp.Or(c.basePath(), filepath.Dir(c.manifestPath)))
	kinds := []SymbolFormat{NoSymbols}
	if c.options.Symbols != NoSymbols && !c.options.Install {
		kinds = append(kinds, c.options.Symbols)
	}
	for _, kind := range kinds {
		own := *m
		own.FromProject = kind == NoSymbols
		p, err := c.projectPlan(&own, kind, listed, c.ownFiles(m, kind))
		if err == nil {
			err = c.subtractTransforms(p)
		}
		if err != nil {
			return err
		}
		c.plans = append(c.plans, p)
	}
	return nil
}

// manifestOf returns nil if it has reported errors.
func (c *classicRun) manifestOf(p *classic.Project) (*nuspec.Manifest, error) {
	c.lookup = func(name string) (string, tokens.Origin) { return p.Token(name, c.options.property) }
	if c.manifestPath = p.Manifest(); c.manifestPath == "" {
		return c.manifestFromAssembly(p)
	}
	m, err := c.readManifest()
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

func (c *classicRun) manifestFromAssembly(p *classic.Project) (m *nuspec.Manifest, err error) {
	a, at := p.Assembly, diag.In(p.Path())
	m = &nuspec.Manifest{
		Position: at, ID: cmp.Or(a.Metadata["id"], a.Name), Authors: p.Authors(), Owners: classic.SplitNames(a.Metadata["owners"]),
		Title: nuspec.TextOf(a.Title, at), Description: nuspec.TextOf(cmp.Or(a.Description, "Description"), at), Copyright: nuspec.TextOf(a.Copyright, at),
	}
	if m.Version, err = c.options.version(); m.Version.IsZero() {
		m.Version = a.PackageVersion()
	}
	if a.Description == "" {
		c.report(diag.Warningf(at, "NU5115", "the assembly has no AssemblyDescription, so the description is 'Description'"))
	}
	if len(m.Authors) == 0 {
		m.Authors = []string{cmp.Or(c.disk.Getenv("USER"), c.disk.Getenv("USERNAME"), m.ID)}
		c.report(diag.Warningf(at, "NU5115", "the assembly has no AssemblyCompany, so the author is '%s'", m.Authors[0]))
	}
	return m, cmp.Or(err, nuspec.CheckID(m.ID, at))
}

// addDependencies leaves one group, for the project's framework. What the manifest says of a package counts first.
func (c *classicRun) addDependencies(m *nuspec.Manifest) error {
	var all, kept []nuspec.Dependency
	for _, group := range m.Dependencies {
		all = append(all, group.Items...)
	}
	if len(m.Dependencies) > 1 {
		c.report(diag.Warningf(m.Position, "", "as in nuget.exe, the groups of dependencies become one, for the project's framework"))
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
func (c *classicRun) identityOf(p *classic.Project) (string, version.Version, error) {
	other := &classicRun{run: &run{options: c.options, disk: c.disk}}
	other.options.Version, other.options.Properties = "", with(c.options.Properties, nil)
	for name := range other.options.Properties {
		if strings.EqualFold(name, "id") {
			delete(other.options.Properties, name)
		}
	}
	m, err := other.manifestOf(p)
	if m == nil {
		other.explainTokens()
		first := diag.From(cmp.Or(err, diag.Failure(other.Diagnostics)), diag.In(p.Path()))[0]
		return "", version.Version{}, diag.Errorf(first.Position, "NU5014", "the manifest of a referenced project is wrong: %s", first.Message)
	}
	return m.ID, m.Version, nil
}

func (c *classicRun) ownFiles(m *nuspec.Manifest, kind SymbolFormat) (files []nuspec.ChosenFile) {
	folder, extensions := "lib", []string{".dll", ".exe", ".xml", ".winmd"}
	if c.options.Tool {
		folder = "tools"
	} else if c.root.Framework.IsSpecific() {
		folder += "/" + c.root.Framework.ShortName()
	}
	if kind != NoSymbols {
		extensions = append(extensions, ".pdb", ".dll.mdb", ".exe.mdb")
	}
	for _, p := range c.folded {
		files = append(files, p.Built(folder, extensions...)...)
		if m.Files == nil || len(m.Files) > 0 { // An empty <files> says that there is no content.
			files = append(files, p.ItemFiles("Content", "content")...)
		}
		if sources := "src"; kind == LegacySymbols {
			if c.options.BundleProjects || len(c.folded) > 1 {
				sources += "/" + strings.TrimSuffix(filepath.Base(p.Path()), filepath.Ext(p.Path()))
			}
			files = append(files, p.ItemFiles("Compile", sources)...)
		}
	}
	return files
}

// subtractTransforms turns a file that the project's packages have changed into a transform with only the project's own part.
func (c *classicRun) subtractTransforms(p *plan) error {
	for i := range p.files {
		f := &p.files[i]
		transforms := c.packages.Transforms[strings.ToLower(f.path)]
		if transforms == nil {
			continue
		}
		data, err := c.disk.ReadFile(f.source)
		if err == nil {
			f.data, err = classic.Subtract(f.source, data, transforms)
		}
		if err != nil {
			return err
		}
		f.path += ".transform"
	}
	sortFiles(p.files)
	return nil
}
