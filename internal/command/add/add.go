// Package add gives a project PackageReference items, or gives those that it has another version, and restores.
//
// It writes what `dotnet add package` writes, in the same places (edit.go), and keeps every other byte. The edits are first
// restored in memory, which tells how the package spells its id, whether it is a development dependency, and which frameworks it suits.
package add

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/projectedit"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Options say what to add.
type Options struct {
	projectedit.Options
	Packages []Package
	// Frameworks, unless empty, are the only ones to get the packages.
	Frameworks []string
	Prerelease bool
}

// Package is a package as the user named it.
type Package struct {
	ID string
	// Versions is written as it was typed. Without it, the package gets its central version, or else the newest.
	Versions *version.Range
}

// addition is what is to be written for a package.
type addition struct {
	Package
	version       string
	targets       []project.WrittenItems
	isDevelopment bool
	err           error
}

type run struct {
	Options
	ctx       context.Context
	project   *projectedit.Project
	reader    *workspace.PackageReader
	additions []*addition // in order of ids
	notices   []*diag.Diagnostic
}

// Run adds all the packages, or none.
func Run(ctx context.Context, options Options) (projectedit.Result, error) {
	p, err := projectedit.Open(ctx, options.Options)
	if err != nil {
		return projectedit.Result{}, err
	}
	defer p.Workspace.Close()
	r := &run{Options: options, ctx: ctx, project: p}
	result, err := r.add()
	if err != nil {
		return projectedit.Result{}, changeset.Failure(ctx, err, nil)
	}
	return result, nil
}

func (r *run) add() (none projectedit.Result, err error) {
	if err := r.plan(); err != nil {
		return none, err
	}
	edits, preview, err := r.try()
	if err != nil {
		return none, err
	}
	if learned, err := r.learn(preview); err != nil {
		return none, err
	} else if learned {
		if edits, preview, err = r.try(); err != nil {
			return none, err
		}
	}
	result, err := r.project.Commit(r.ctx, preview, edits.references)
	result.Diagnostics = slices.Concat(result.Diagnostics, r.notices, edits.notices)
	return result, err
}

// plan gives each package its frameworks and its version.
func (r *run) plan() (err error) {
	targets, err := r.chosenTargets()
	if err != nil {
		return err
	}
	if r.reader, err = r.project.Workspace.ReaderFor(r.project.Project); err != nil {
		return err
	}
	for _, p := range r.Packages {
		r.additions = append(r.additions, &addition{Package: p, targets: targets})
	}
	slices.SortFunc(r.additions, func(a, b *addition) int { return ordinal.CompareFold(a.ID, b.ID) })
	parallel.Each(r.additions, workspace.Requests, func(a *addition) { a.version, a.err = r.chooseVersion(a) })
	var failures []error
	for _, a := range r.additions {
		failures = append(failures, a.err)
	}
	return errors.Join(failures...)
}

func (r *run) chosenTargets() ([]project.WrittenItems, error) {
	all := r.project.Targets
	for _, name := range r.Frameworks {
		if !slices.ContainsFunc(all, func(t project.WrittenItems) bool { return workspace.NamesFramework(name, t.Alias, t.Framework) }) {
			return nil, diag.Errorf(diag.In(r.project.Path), "", "the project does not target %s. It has %s.", name, strings.Join(namesOf(all), ", "))
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(t project.WrittenItems) bool {
		return !workspace.WantsFramework(r.Frameworks, t.Alias, t.Framework)
	}), nil
}

func namesOf(targets []project.WrittenItems) (names []string) {
	for _, t := range targets {
		names = append(names, cmp.Or(t.Alias, t.Framework.ShortName()))
	}
	return names
}

func (r *run) try() (*editor, *projectedit.Preview, error) {
	edits := &editor{project: r.project, files: changeset.Documents{}}
	changes, err := edits.write(r.additions)
	if err != nil {
		return nil, nil, err
	}
	return edits, r.project.Preview(r.ctx, changes), nil
}

// learn corrects the additions by what a restore has found, and reports whether any changed.
func (r *run) learn(preview *projectedit.Preview) (changed bool, err error) {
	for _, a := range r.additions {
		n := preview.Node(a.ID)
		if n != nil && n.Kind == resolve.Missing {
			if err := r.checkExists(a); err != nil {
				return false, err
			}
		}
		if n == nil || n.Kind != resolve.Package {
			continue
		}
		suited := slices.DeleteFunc(slices.Clone(a.targets), func(t project.WrittenItems) bool { return !suits(preview, a.ID, t.Alias) })
		if isNew := len(a.references()) == 0; isNew && len(suited) > 0 && len(suited) < len(a.targets) {
			r.notices = append(r.notices, diag.Infof(diag.Position{}, "%s %s suits only %s.", n.ID, n.Version, strings.Join(namesOf(suited), ", ")))
			a.targets, changed = suited, true
		}
		changed = changed || a.ID != n.Manifest.ID || n.Manifest.DevelopmentDependency
		a.ID, a.isDevelopment = n.Manifest.ID, n.Manifest.DevelopmentDependency
	}
	return changed, nil
}

// suits reports whether a package and all that it brings are compatible with a framework.
func suits(preview *projectedit.Preview, id, alias string) bool {
	at := slices.IndexFunc(preview.Graphs, func(g *resolve.Graph) bool { return g.Target.Alias == alias })
	if at < 0 {
		return true
	}
	g, brought := preview.Graphs[at], map[*resolve.Node]bool{}
	for queue := []*resolve.Node{g.Node(id)}; len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; n != nil && !brought[n] {
			brought[n] = true
			for _, e := range n.Edges {
				queue = append(queue, g.Follow(e))
			}
		}
	}
	for _, entry := range preview.Log {
		if entry.Code == "NU1202" && slices.Contains(entry.TargetGraphs, g.LogName()) && brought[g.Node(entry.LibraryID)] {
			return false
		}
	}
	return true
}

// references returns those that the addition's frameworks have already, each once.
func (a *addition) references() []project.WrittenItem {
	return a.find(func(t project.WrittenItems) []project.WrittenItem { return t.References })
}

func (a *addition) centralVersions() []project.WrittenItem {
	return a.find(func(t project.WrittenItems) []project.WrittenItem { return t.CentralVersions })
}

func (a *addition) find(items func(project.WrittenItems) []project.WrittenItem) (found []project.WrittenItem) {
	for _, t := range a.targets {
		for _, item := range items(t) {
			if strings.EqualFold(item.ID, a.ID) && !slices.Contains(found, item) {
				found = append(found, item)
			}
		}
	}
	return found
}

func (a *addition) centralFile() string { return a.targets[0].CentralFile }
