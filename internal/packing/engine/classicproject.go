package engine

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/classic"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// classicPlanner plans the packages of a classic project.
type classicPlanner struct {
	*planner
	builds      *project.Builds
	solutionDir string

	root *classic.Project
	// bundled are the projects whose files are packed: the root, and references that have no manifest.
	bundled []*classic.Project
	// separate are the references that have one, and are dependencies.
	separate []*classic.Project
	packages classic.Packages
}

func (pl *planner) planClassicProject(b *project.Build, builds *project.Builds, solutionDir string) ([]*plan, error) {
	pl.log.policy = readWarningPolicy(func(name string) string { return cmp.Or(pl.options.property(name), b.Peek(name).Text) })
	c := &classicPlanner{planner: pl, builds: builds, solutionDir: solutionDir}
	c.packages.Folder = c.packagesFolder
	plans, err := c.planRoot(b)
	if unknown, ok := errors.AsType[*eval.Unknown](err); ok {
		return nil, diag.Errorf(unknown.At, "", "packing %s depends on %s, which only MSBuild can evaluate; set the value with -p:NAME=VALUE, "+
			"or pack a .nuspec file", pl.input, unknown.Construct)
	}
	return plans, err
}

func (c *classicPlanner) planRoot(b *project.Build) ([]*plan, error) {
	var err error
	if c.root, err = classic.Open(b); err != nil {
		return nil, err
	}
	if err := c.bundle(c.root); err != nil {
		return nil, err
	}
	plans, err := c.planPackages()
	for _, p := range slices.Concat(c.bundled, c.separate) {
		if c.log.report(p.Warnings()...); p.Err() != nil {
			return nil, p.Err()
		}
	}
	for _, p := range c.bundled {
		if warning := projectfiles.Outdated(p.Evaluation, p.Target); warning != nil {
			c.log.report(warning)
		}
	}
	return plans, err
}

func (c *classicPlanner) packagesFolder() (string, error) {
	if c.options.PackagesDir != "" {
		return c.options.abs(c.options.PackagesDir), nil
	}
	return classic.PackagesFolder(c.reads, nugetconfig.NewLoader(c.options.Env), cmp.Or(c.solutionDir, c.root.Dir()))
}

// bundle adds a project to those whose files are packed, and if asked to its references too.
func (c *classicPlanner) bundle(p *classic.Project) error {
	c.bundled = append(c.bundled, p)
	if len(p.Items("PackageReference")) > 0 {
		c.log.report(diag.Warningf(diag.In(p.Path()), "", "as in nuget.exe, PackageReference items do not become dependencies here; list them in the manifest"))
	}
	if err := c.packages.Add(p); err != nil || !c.options.BundleProjects && !c.root.Is(projectfiles.BundleProperty, "true") {
		return err
	}
	for _, path := range p.References() {
		if slices.ContainsFunc(slices.Concat(c.bundled, c.separate), func(known *classic.Project) bool { return known.Path() == path }) {
			continue
		}
		b, err := c.builds.Evaluate(c.reads, path)
		if err != nil {
			return err
		}
		referenced, err := classic.Open(b)
		if err != nil {
			return err
		}
		if classic.ManifestBeside(c.reads, path) != "" {
			c.separate = append(c.separate, referenced)
		} else if err := c.bundle(referenced); err != nil {
			return err
		}
	}
	return nil
}

func (c *classicPlanner) planPackages() ([]*plan, error) {
	m, err := c.manifestOf(c.root)
	if m == nil || err != nil {
		return nil, err
	}
	if err := cmp.Or(c.options.override(m), c.addDependencies(m)); err != nil {
		return nil, err
	}
	listed := c.applyRules(m.Files, c.options.basePathOr(filepath.Dir(c.log.manifestPath)))
	kinds := []SymbolFormat{NoSymbols}
	if c.options.wantsSymbols() {
		kinds = append(kinds, c.options.Symbols)
	}
	var plans []*plan
	for _, kind := range kinds {
		own := *m
		own.FromProject = kind == NoSymbols
		p, err := c.projectPlan(&own, kind, listed, c.ownFiles(m, kind))
		if err == nil {
			err = c.subtractTransforms(p)
		}
		if err != nil {
			return nil, err
		}
		plans = append(plans, p)
	}
	return plans, nil
}

func (c *classicPlanner) ownFiles(m *nuspec.Manifest, kind SymbolFormat) (files []nuspec.ChosenFile) {
	folder, extensions := "lib", []string{".dll", ".exe", ".xml", ".winmd"}
	if c.options.Tool {
		folder = "tools"
	} else if c.root.Framework.IsSpecific() {
		folder += "/" + c.root.Framework.ShortName()
	}
	if kind != NoSymbols {
		extensions = append(extensions, ".pdb", ".dll.mdb", ".exe.mdb")
	}
	for _, p := range c.bundled {
		files = append(files, p.Built(folder, extensions...)...)
		if m.Files == nil || len(m.Files) > 0 { // An empty <files> says that there is no content.
			files = append(files, p.ItemFiles("Content", "content")...)
		}
		if sources := "src"; kind == LegacySymbols {
			if c.options.BundleProjects || len(c.bundled) > 1 {
				sources += "/" + filesearch.Stem(p.Path())
			}
			files = append(files, p.ItemFiles("Compile", sources)...)
		}
	}
	return files
}

// subtractTransforms turns a file that the project's packages have changed into a transform with only the project's own part.
func (c *classicPlanner) subtractTransforms(p *plan) error {
	for i := range p.files {
		f := &p.files[i]
		transforms := c.packages.Transforms[strings.ToLower(f.path)]
		if transforms == nil {
			continue
		}
		data, err := c.reads.ReadFile(f.source)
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
