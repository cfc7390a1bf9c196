// Package migrate turns packages.config into PackageReference.
//
// It starts from the top-level packages, and makes a dry run of restoring the edited projects. Each package that would come out
// in another version, or without assets that the project uses, gets a reference of its own, parents first, until none does.
// Then it makes a backup, writes the files and restores for real. Unless that gives every listed version, all is put back.
//
// Visual Studio's migrator does one project at a time, pins nothing, and drops allowedVersions.
package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Options say what to migrate.
type Options struct {
	workspace.Options
	// DryRun changes no project. It still installs packages into the global packages folder.
	DryRun bool
	// BackupDir is the absolute folder in which each run makes its backup. It defaults to MigrationBackup beside the input.
	BackupDir string
}

// Result is what was done, or in a dry run would be.
type Result struct {
	Projects []Project
	Diff     string
	Backup   string // after a failure it is kept only if a file could not be put back
	// Diagnostics are warnings and notices, above all of what stops working.
	Diagnostics []*diag.Diagnostic
}

// Project is the outcome for one project.
type Project struct {
	Path       string
	Listed     int
	References []Reference
}

// Reference is a new PackageReference.
type Reference struct {
	ID, Version string
	// Reason says why a package that is not top-level has one.
	Reason string
}

type run struct {
	Options
	ctx         context.Context
	workspace   *workspace.Workspace
	conversions []*conversion
	roots       []string // the projects to restore
	onDisk      bool     // whether MSBuild must see the edits
	madeFolders []string // to hold the backup, the deepest first
	result      Result
}

// Run migrates every project of the input that has a packages.config, or none.
func Run(ctx context.Context, options Options) (Result, error) {
	w, err := workspace.Open(ctx, options.Options)
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	r := &run{Options: options, ctx: ctx, workspace: w, result: Result{Diagnostics: w.Skipped}}
	if err = r.prepare(); err == nil && len(r.conversions) > 0 {
		err = r.migrate()
	}
	if errors.Is(err, changeset.ErrNotPutBack) {
		return r.result, errors.Join(err, fmt.Errorf("the files as they were are in %s. Copy them back.", r.result.Backup))
	}
	if err != nil {
		r.removeBackup()
	}
	if err != nil && ctx.Err() == nil {
		err = errors.Join(err, errors.New("nothing was migrated."))
	}
	return r.result, err
}

func (r *run) warn(at diag.Position, format string, args ...any) {
	r.result.Diagnostics = append(r.result.Diagnostics, diag.Warningf(at, "", format, args...))
}

func (r *run) prepare() error {
	var failures []error
	for _, p := range r.workspace.Named() {
		switch {
		case p.PackagesConfig == "":
			if list := r.workspace.ListOf(p.Path); list != "" {
				r.warn(diag.In(list), "%s already uses PackageReference, so restore ignores this file. It is left as it is.", workspace.Name(p))
			} else if p.Path == r.workspace.Input {
				failures = append(failures, p.Err)
			} else if p.Err != nil {
				cause := diag.From(p.Err, diag.In(p.Path))[0]
				r.warn(cause.Position, "%s is skipped, because it cannot be read: %s", workspace.Name(p), cause.Message)
			}
		case p.IsWebSite:
			r.warn(diag.In(p.PackagesConfig), "a web site has no project file to hold a PackageReference, so this file stays.")
		case p.Path == "" && p.PackagesConfig == r.workspace.Input:
			failures = append(failures, diag.Errorf(diag.In(p.PackagesConfig), "", "this file does not belong to exactly one project. Name the project or the solution."))
		case p.Path == "":
			r.warn(diag.In(p.PackagesConfig), "the packages of a solution have no PackageReference, so this file stays.")
		case !slices.Contains([]string{".csproj", ".vbproj", ".fsproj"}, strings.ToLower(filepath.Ext(p.Path))):
			r.warn(diag.In(p.Path), "only C#, Visual Basic and F# projects can use PackageReference, so this one keeps packages.config.")
		default:
			c, err := r.convert(p)
			r.conversions, failures = append(r.conversions, c), append(failures, err)
		}
	}
	return cmp.Or(errors.Join(failures...), r.ctx.Err())
}

func (r *run) migrate() error {
	if err := errors.Join(r.checkShared(), r.findRoots()); err != nil {
		return err
	}
	changes, resolved, err := r.settle()
	if err != nil {
		return err
	}
	outcome := resolved
	if !r.DryRun {
		if outcome, err = r.write(changes, resolved.Outputs()); err != nil {
			return err
		}
	}
	for _, c := range r.conversions {
		r.result.Projects = append(r.result.Projects, Project{c.File.Path, len(c.Entries), c.references()})
		for _, d := range c.warnings {
			if d.Position.Line > 0 && !r.DryRun {
				d.Position = c.edited().Moved(d.Position)
			}
		}
		r.result.Diagnostics = slices.Concat(r.result.Diagnostics, c.warnings, c.newcomers(outcome))
	}
	r.result.Diff, r.result.Diagnostics = changes.Diff(r.Dir), append(r.result.Diagnostics, outcome.Diagnostics...)
	return nil
}

// checkShared refuses to take a list away from another project in its folder.
func (r *run) checkShared() error {
	for _, c := range r.conversions {
		for _, owner := range r.workspace.OwnersOf(c.List.Path) {
			if r.conversionOf(owner) == nil {
				return diag.Errorf(diag.In(c.List.Path), "", "%s uses this file too. Migrate a solution that has both projects, "+
					"or give that one a copy named packages.<Project>.config.", filepath.Base(owner))
			}
		}
	}
	return nil
}

func (r *run) conversionOf(path string) *conversion {
	for _, c := range r.conversions {
		if c.File.Path == path {
			return c
		}
	}
	return nil
}

// findRoots adds the projects that use PackageReference and reference a migrated one, since its packages now flow to them.
func (r *run) findRoots() error {
	changes, err := r.changes()
	if err != nil {
		return err
	}
	after, err := r.workspace.Inspect(r.ctx, inspect.Request{Depth: inspect.Evaluate, Files: changes.Files()}, nil)
	for _, p := range after.Projects {
		needsMSBuild := after.WhyMSBuild(p)
		switch isAffected := slices.ContainsFunc(after.Closure(p), func(other *inspect.Project) bool { return r.conversionOf(other.Path) != nil }); {
		case r.conversionOf(p.Path) == nil && (!isAffected || p.PackagesConfig != "" || needsMSBuild != nil):
			continue
		case needsMSBuild != nil && r.DryRun:
			return errors.Join(needsMSBuild, errors.New("MSBuild reads only what is on disk, so this migration has no dry run."))
		}
		r.roots, r.onDisk = append(r.roots, p.Path), r.onDisk || needsMSBuild != nil
	}
	return err
}

func (r *run) changes() (changeset.Set, error) {
	changes := changeset.Set{}
	for _, c := range r.conversions {
		if err := changes.Put(c.edited()); err != nil {
			return nil, err
		}
		changes.Remove(c.List)
	}
	return changes, nil
}

// settle makes dry runs of the restore until no more references are needed. It ends, because each round adds one.
func (r *run) settle() (changeset.Set, workspace.Outcome, error) {
	for {
		changes, err := r.changes()
		if err != nil {
			return nil, workspace.Outcome{}, err
		}
		outcome, err := r.dryRun(changes)
		if r.ctx.Err() != nil || errors.Is(err, changeset.ErrNotPutBack) || !r.refine(outcome) {
			return changes, outcome, cmp.Or(err, r.prove(outcome))
		}
	}
}

func (r *run) dryRun(changes changeset.Set) (outcome workspace.Outcome, err error) {
	request := inspect.Request{Depth: inspect.Resolve, Only: r.roots}
	if !r.onDisk {
		request.Files = changes.Files()
		return r.workspace.Inspect(r.ctx, request, workspace.DryRunProperties())
	}
	if err := r.backUp(changes); err != nil {
		return outcome, err
	}
	failed := changes.Try(func() { outcome, err = r.workspace.Inspect(r.ctx, request, workspace.DryRunProperties()) })
	return outcome, errors.Join(err, failed)
}

// refine settles referenced projects first, since what they pin flows to the others.
func (r *run) refine(outcome workspace.Outcome) (changed bool) {
	var unsettled []*conversion
	for _, c := range r.conversions {
		if changed = c.adoptCentral(outcome) || changed; len(c.missingReferences(outcome)) > 0 {
			unsettled = append(unsettled, c)
		}
	}
	for _, c := range unsettled {
		isUnsettled := func(p *inspect.Project) bool { return slices.Contains(unsettled, r.conversionOf(p.Path)) }
		if !slices.ContainsFunc(outcome.Closure(outcome.Find(c.File.Path))[1:], isUnsettled) {
			changed = c.pin(c.missingReferences(outcome)) || changed
		}
	}
	return changed
}

func (r *run) prove(outcome workspace.Outcome) error {
	var failures []error
	for _, c := range r.conversions {
		failures = append(failures, c.prove(outcome))
	}
	return errors.Join(failures...)
}

func (r *run) write(changes changeset.Set, outputs []string) (outcome workspace.Outcome, err error) {
	if err := r.backUp(changes); err != nil {
		return outcome, err
	}
	err = changes.Apply(outputs, func() (err error) {
		outcome, err = r.workspace.Inspect(r.ctx, inspect.Request{Depth: inspect.Restore, Only: r.roots}, r.workspace.Unlocked())
		return cmp.Or(err, r.prove(outcome))
	})
	return outcome, err
}
