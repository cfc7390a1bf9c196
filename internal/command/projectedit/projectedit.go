// Package projectedit is what add and remove share: the one project that a user means, its files ready to be edited,
// and the restore that either confirms the edits or undoes them.
package projectedit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Options are those of both commands.
type Options struct {
	workspace.Options
	DryRun    bool
	NoRestore bool
}

// Result is what was done, or in a dry run would be. It is also the JSON that users get.
type Result struct {
	Project    string      `json:"project"`
	References []Reference `json:"references"`
	// Graph is what changed among the packages that the project gets. It is empty without a restore.
	Graph       []Change           `json:"graph"`
	Diff        string             `json:"-"`
	Diagnostics []*diag.Diagnostic `json:"-"`
}

// Reference is what became of a package that the user named.
type Reference struct {
	ID      string `json:"id"`
	Action  Action `json:"action"`
	Version string `json:"version,omitempty"`
	// Frameworks is empty if it holds for all.
	Frameworks []string `json:"frameworks,omitempty"`
}

// Action is what was done to a reference.
type Action string

// The actions.
const (
	Added   Action = "added"
	Changed Action = "changed"
	Kept    Action = "kept"
	Removed Action = "removed"
)

// Project is a project that uses PackageReference, as it was before any edit.
type Project struct {
	*inspect.Project
	Workspace *workspace.Workspace
	// Targets has the items for each framework.
	Targets []project.WrittenItems

	options Options
}

// Open finds and evaluates the project. The caller closes its workspace.
func Open(ctx context.Context, options Options) (*Project, error) {
	if only := ProjectIn(filesearch.Resolve(options.Dir, cmp.Or(options.Input, "."))); only != "" {
		options.Input = only
	}
	w, err := workspace.Open(ctx, options.Options)
	if err != nil {
		return nil, err
	}
	p := &Project{Workspace: w, options: options}
	if err := p.choose(); err != nil {
		w.Close()
		return nil, err
	}
	return p, nil
}

// ProjectIn returns the project of a folder that has exactly one, or "".
func ProjectIn(folder string) string {
	entries, _ := os.ReadDir(folder)
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return e.IsDir() || !solution.IsProject(e.Name()) })
	if len(entries) != 1 {
		return ""
	}
	return filepath.Join(folder, entries[0].Name())
}

func (p *Project) choose() (err error) {
	named, input := p.Workspace.Named(), diag.In(p.Workspace.Input)
	if len(named) == 0 {
		return diag.Errorf(input, "", "there is no project in it. Name one with --project.")
	} else if len(named) > 1 {
		var paths []string
		for _, other := range named {
			path, _ := filepath.Rel(p.options.Dir, cmp.Or(other.Path, other.PackagesConfig))
			paths = append(paths, path)
		}
		return diag.Errorf(input, "", "the solution has several projects. Name one with --project: %s.", diag.Few(paths))
	}
	switch p.Project = named[0]; {
	case p.PackagesConfig != "":
		return diag.Errorf(diag.In(p.PackagesConfig), "", "the project uses packages.config, and this command edits only PackageReference items. "+
			"Run `nugettask migrate` first.")
	case p.Items == nil:
		return cmp.Or[error](p.Err, diag.Errorf(input, "", "a graph file cannot be edited. Name the project."))
	}
	if p.Targets, err = p.Items(); err != nil && p.Err == nil {
		return errors.Join(err, fmt.Errorf("the references of %s cannot be worked out, so edit it by hand.", workspace.Name(p.Project)))
	} else if err != nil {
		return p.Err
	}
	return nil
}

// CheckOwn fails for a reference that is not in the project file, because other projects may have it too.
func (p *Project) CheckOwn(reference project.WrittenItem) error {
	switch {
	case reference.At.Line == 0:
		return diag.Errorf(diag.In(p.Path), "", "%s comes from the SDK or from a GlobalPackageReference, and not from the project file.", reference.ID)
	case reference.At.File != p.Path:
		return diag.Errorf(reference.At, "", "%s is referenced here, and other projects may import this file. Edit it by hand.", reference.ID)
	}
	return nil
}
