package projectedit

import (
	"context"
	"errors"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

var errNoRestore = errors.New("the project would not restore, so nothing was changed. With --no-restore it is edited all the same.")

// Preview is what a restore would make of some changes.
type Preview struct {
	// Project has the graphs and the log. They are empty if the restore did not get that far.
	inspect.Project
	changes changeset.Set
	outcome workspace.Outcome
	err     error
}

// Preview resolves the project with changes, which are on disk only if, and while, MSBuild must see them.
// With NoRestore it does nothing.
func (p *Project) Preview(ctx context.Context, changes changeset.Set) *Preview {
	return p.preview(ctx, changes, false)
}

func (p *Project) preview(ctx context.Context, changes changeset.Set, holdFloating bool) *Preview {
	preview := &Preview{changes: changes}
	if p.options.NoRestore {
		return preview
	}
	request := inspect.Request{Depth: inspect.Resolve, Only: []string{p.Path}, Files: changes.Files(), HoldFloating: holdFloating}
	look := func() { preview.outcome, preview.err = p.Workspace.Inspect(ctx, request, workspace.DryRunProperties()) }
	if p.Workspace.WhyMSBuild(p.Project) == nil {
		look()
	} else if err := changes.Try(look); err != nil {
		preview.err = err
	}
	if found := preview.outcome.Find(p.Path); found != nil {
		preview.Project = *found
	}
	return preview
}

// Commit writes the changes of a preview and restores. If that fails, all files are as before.
func (p *Project) Commit(ctx context.Context, preview *Preview, references []Reference) (Result, error) {
	result := Result{Project: p.Path, References: references, Graph: []Change{}, Diff: preview.changes.Diff(p.options.Dir)}
	if preview.err != nil {
		return Result{}, changeset.Failure(ctx, preview.err, errNoRestore)
	}
	before := p.preview(ctx, nil, true)
	// A project that does not restore as it is has nothing to compare with.
	if before.Graphs != nil || before.err == nil {
		result.Graph = compare(before.Graphs, preview.Graphs)
	}
	if p.options.DryRun || ctx.Err() != nil {
		result.Diagnostics = preview.outcome.Diagnostics
		return result, ctx.Err()
	}
	var failed error
	err := preview.changes.Apply(preview.outcome.Outputs(), func() error {
		result.Diagnostics, failed = p.restore(ctx)
		return failed
	})
	if failed != nil {
		err = changeset.Failure(ctx, err, errNoRestore)
	}
	return result, err
}

func (p *Project) restore(ctx context.Context) ([]*diag.Diagnostic, error) {
	if p.options.NoRestore {
		return nil, nil
	}
	outcome, err := p.Workspace.Inspect(ctx, inspect.Request{Depth: inspect.Restore, Only: []string{p.Path}}, p.Workspace.Unlocked())
	if err != nil {
		return nil, err
	}
	return outcome.Diagnostics, nil
}

// Node returns a package's node in the first graph that has one, or nil.
func (p *Preview) Node(id string) *resolve.Node {
	for _, g := range p.Graphs {
		if n := g.Node(id); n != nil && n != g.Root {
			return n
		}
	}
	return nil
}
