// Package why explains how a package comes into a project, and which rule chose its version.
//
// It asks restore's own resolver, and writes no file of the project. So it needs no earlier restore, and answers for
// a graph that has a conflict too. A floating version stays where the last restore left it.
package why

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Options say what to explain.
type Options struct {
	workspace.Options
	Package string
	// Frameworks, unless empty, are the only ones to look at.
	Frameworks []string
}

// Result is the answer for all projects. It is also the JSON that users get.
type Result struct {
	Package string   `json:"package"`
	Answers []Answer `json:"projects"`
	// Diagnostics are the errors that a restore would have, as warnings.
	Diagnostics []*diag.Diagnostic `json:"-"`
}

// Answer is for those frameworks of a project that agree.
type Answer struct {
	Project    string   `json:"project"`
	Frameworks []string `json:"frameworks"`
	Version    string   `json:"version,omitempty"`
	Rule       Rule     `json:"rule"`
	Reason     string   `json:"reason"`
	// File and Line are where a user wrote what decided.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	Tree Step   `json:"tree"`
}

// run gathers the answers.
type run struct {
	Options
	result     Result
	similar    []string
	frameworks workspace.FrameworkFilter
}

// Run fails if no project has the package.
func Run(ctx context.Context, options Options) (Result, error) {
	r := &run{Options: options, frameworks: workspace.FrameworkFilter{Typed: options.Frameworks}, result: Result{Package: options.Package, Answers: []Answer{}}}
	w, err := workspace.Open(ctx, options.Options)
	if err != nil {
		return r.result, err
	}
	defer w.Close()
	var modern []string
	for _, p := range w.Named() {
		if p.PackagesConfig == "" {
			modern = append(modern, p.Path)
		} else if err := r.explainClassic(ctx, w, p); err != nil {
			return r.result, err
		}
	}
	if len(modern) > 0 {
		if err := r.explainResolved(ctx, w, modern); err != nil {
			return r.result, err
		}
	}
	slices.SortStableFunc(r.result.Answers, func(a, b Answer) int { return strings.Compare(a.Project, b.Project) })
	if len(r.result.Answers) == 0 {
		return r.result, r.notFound()
	}
	return r.result, nil
}

func (r *run) explainResolved(ctx context.Context, w *workspace.Workspace, paths []string) error {
	outcome, err := w.Inspect(ctx, inspect.Request{Depth: inspect.Resolve, Only: paths, HoldFloating: true}, workspace.DryRunProperties())
	if err != nil && (ctx.Err() != nil || !outcome.HasGraphs()) {
		return err
	}
	for _, d := range diag.From(err, diag.Position{}) {
		d.Severity = diag.Warning
		r.result.Diagnostics = append(r.result.Diagnostics, d)
	}
	for _, p := range outcome.Projects {
		for _, g := range p.Graphs {
			if p.Named && r.frameworks.Wants(g.Target.Alias, g.Target.Framework) {
				r.explainGraph(g, p.LockFile, w.Report)
			}
		}
	}
	return nil
}

func (r *run) explainGraph(g *resolve.Graph, lockFile string, projects inspect.Report) {
	for _, n := range g.Nodes {
		r.noteSimilar(n.ID)
	}
	answer := Answer{Project: g.Project.Path}
	if n := g.Node(r.Package); n != nil && n != g.Root {
		r.result.Package, answer.Version, answer.Tree = n.ID, n.PackageVersion(), treeOf(fromResolved(g, n))
		answer.Rule, answer.Reason = explain(g, n, lockFile)
		at := positionOf(g, n, projects)
		answer.File, answer.Line = at.File, at.Line
	} else if pruned := fromPruned(g, r.Package); pruned.target != nil {
		answer.Tree, answer.Rule = treeOf(pruned), Pruned
		answer.Reason = "the framework has it built in, up to version " + g.Target.Prune.Find(r.Package).Max.String() + ", so restore leaves it out"
	} else {
		return
	}
	r.add(answer, cmp.Or(g.Target.Alias, g.Target.Framework.ShortName()))
}

func (r *run) explainClassic(ctx context.Context, w *workspace.Workspace, p *inspect.Project) error {
	c, err := w.Classic(p)
	if err != nil || !r.frameworks.Wants("", c.Framework) {
		return err
	}
	for _, e := range c.Entries {
		r.noteSimilar(e.ID)
	}
	entry := c.Entry(r.Package)
	if entry == nil {
		return nil
	}
	packages, err := c.Packages(ctx)
	if err != nil {
		return err
	}
	r.result.Package = entry.ID
	r.add(Answer{
		Project: cmp.Or(p.Path, p.PackagesConfig), Version: entry.Version.String(), Rule: Listed, Reason: "packages.config names the exact version",
		File: p.PackagesConfig, Line: entry.Element.Position.Line, Tree: treeOf(fromClassic(workspace.Name(p), c.Project, packages, entry)),
	}, c.Framework.ShortName())
	return nil
}

// add joins an answer with an equal one for another framework.
func (r *run) add(answer Answer, frameworkName string) {
	for i, known := range r.result.Answers {
		if known.Frameworks = nil; reflect.DeepEqual(known, answer) {
			r.result.Answers[i].Frameworks = append(r.result.Answers[i].Frameworks, frameworkName)
			return
		}
	}
	answer.Frameworks = []string{frameworkName}
	r.result.Answers = append(r.result.Answers, answer)
}

func (r *run) noteSimilar(id string) {
	if strings.Contains(strings.ToLower(id), strings.ToLower(r.Package)) && !slices.Contains(r.similar, id) {
		r.similar = append(r.similar, id)
	}
}

func (r *run) notFound() error {
	const shown = 5
	slices.Sort(r.similar)
	switch err := r.frameworks.Err(); {
	case err != nil:
		return err
	case len(r.similar) > 0:
		return errors.New("no project depends on " + r.Package + ". Similar: " + strings.Join(r.similar[:min(len(r.similar), shown)], ", ") + ".")
	}
	return errors.New("no project depends on " + r.Package + ".")
}
