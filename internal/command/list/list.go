// Package list tells which packages projects get, and which of them are outdated, deprecated or vulnerable.
//
// Unlike dotnet it reads no assets file: it asks restore's own resolver, and writes no file of a project. So it needs no
// earlier restore, and is never out of date. A floating version stays where the last restore left it.
package list

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/why"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Options say what to list. As in dotnet, their Sources are asked about the packages, and have no part in choosing them.
type Options struct {
	workspace.Options
	// Frameworks, unless empty, are the only ones to look at.
	Frameworks []string
	Transitive bool
	// Tree says that the result will be drawn with Result.Trees.
	Tree bool

	// With any of these filters, a package is listed only if one of them finds it.
	Outdated, Deprecated, Vulnerable bool

	// These say which versions make a package outdated.
	Prerelease, HighestMinor, HighestPatch bool
}

// Filters reports whether any is on.
func (o Options) Filters() bool { return o.Outdated || o.Deprecated || o.Vulnerable }

// Result is the packages of all projects.
type Result struct {
	Projects []*Project
	// Sources are those that the filters asked, without secrets.
	Sources []string
	// Diagnostics may hold errors. The projects are then listed as far as they could be resolved.
	Diagnostics []*diag.Diagnostic

	options Options
}

// Project is a project, or a packages.config file without one.
type Project struct {
	Path       string
	Frameworks []*Framework

	reader     *workspace.PackageReader
	suppressed []string // the addresses of NuGetAuditSuppress
	// explainsAutoReferences says that its SDK's JSON has the table's legend among the problems.
	explainsAutoReferences bool
}

// Framework is the packages of a project for one framework, in order of ids.
type Framework struct {
	Name     string
	Packages []*Package

	tree func(why.Choice) why.Step
}

// Package is a package that a project gets.
type Package struct {
	ID       string
	Resolved version.Version
	// Requested is the version as the project gives it. It is empty for a transitive package.
	Requested      string
	IsTransitive   bool
	AutoReferenced bool
	Findings
}

type run struct {
	Options
	ctx        context.Context
	workspace  *workspace.Workspace
	result     Result
	frameworks workspace.FrameworkFilter
}

// Run lists the projects that the input names.
func Run(ctx context.Context, options Options) (Result, error) {
	restores := options.Options
	restores.Sources = nil
	w, diagnostics, err := workspace.OpenResolved(ctx, restores)
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	r := &run{Options: options, frameworks: workspace.FrameworkFilter{Typed: options.Frameworks}, ctx: ctx, workspace: w, result: Result{Diagnostics: diagnostics, options: options}}
	if err := r.list(); err != nil {
		return Result{}, cmp.Or(ctx.Err(), err)
	}
	return r.result, nil
}

func (r *run) list() error {
	for _, p := range r.workspace.Named() {
		add := r.addResolved
		if p.PackagesConfig != "" {
			add = r.addClassic
		}
		if err := add(p); err != nil {
			return err
		}
	}
	if err := r.frameworks.Err(); err != nil {
		return err
	}
	slices.SortFunc(r.result.Projects, func(a, b *Project) int { return ordinal.ComparePaths(a.Path, b.Path) })
	if r.Filters() {
		return r.filter()
	}
	return nil
}

func (r *run) addResolved(p *inspect.Project) (err error) {
	if len(p.Graphs) == 0 {
		return nil
	}
	project := &Project{Path: p.Path, explainsAutoReferences: !p.Spec.SDKAtLeast(10, 300)}
	if p.Spec.Audit != nil {
		project.suppressed = p.Spec.Audit.Suppressed
	}
	for _, g := range slices.SortedFunc(slices.Values(p.Graphs), func(a, b *resolve.Graph) int {
		return cmp.Or(strings.Compare(a.Target.Framework.String(), b.Target.Framework.String()), strings.Compare(a.Name(), b.Name()))
	}) {
		if r.frameworks.Wants(g.Target.Alias, g.Target.Framework) {
			project.Frameworks = append(project.Frameworks, r.frameworkOf(g, p.NeedsMSBuild != nil))
		}
	}
	if r.result.Projects = append(r.result.Projects, project); r.Filters() {
		project.reader, err = r.workspace.ReaderFor(p)
	}
	return err
}

func (r *run) frameworkOf(g *resolve.Graph, fromMSBuild bool) *Framework {
	f := &Framework{Name: g.Target.Framework.ShortName(), tree: func(choose why.Choice) why.Step { return why.TreeOf(g, choose) }}
	if g.Project.AssetsVersion() >= 4 {
		f.Name = cmp.Or(g.Target.Alias, f.Name)
	}
	for _, n := range g.Nodes {
		reference := g.Target.Dependency(n.ID)
		if n.Kind != resolve.Package || reference == nil && !r.Transitive {
			continue
		}
		p := &Package{ID: n.ID, Resolved: n.Version, IsTransitive: reference == nil}
		switch {
		case reference == nil || reference.Range == nil:
		case reference.AutoReferenced:
			p.Requested, p.AutoReferenced = reference.Range.String(), true
		case fromMSBuild && reference.Range.MinInclusive && reference.Range.Max.IsZero(): // Its graph file spells 1.0.0 as [1.0.0, ).
			p.Requested = reference.Range.Lowest()
		default:
			p.Requested = reference.Range.Original()
		}
		f.Packages = append(f.Packages, p)
	}
	f.sort()
	return f
}

func (f *Framework) sort() {
	slices.SortStableFunc(f.Packages, func(a, b *Package) int { return ordinal.CompareCulture(a.ID, b.ID) })
}

// addClassic lists all of a packages.config file, which does not say what is transitive.
func (r *run) addClassic(p *inspect.Project) error {
	c, err := r.workspace.Classic(p)
	if err != nil {
		return err
	}
	project := &Project{Path: cmp.Or(p.Path, p.PackagesConfig), reader: c.Reader}
	if r.result.Projects = append(r.result.Projects, project); !r.frameworks.Wants("", c.Framework) {
		return nil
	}
	f := &Framework{Name: c.Framework.ShortName()}
	for _, e := range c.Entries {
		f.Packages = append(f.Packages, &Package{ID: e.ID, Resolved: e.Version, Requested: e.Version.Original()})
	}
	f.sort()
	if project.Frameworks = []*Framework{f}; !r.Tree {
		return nil
	}
	packages, err := c.Packages(r.ctx)
	f.tree = func(choose why.Choice) why.Step { return why.TreeOfClassic(c.Project, packages, choose) }
	return err
}
