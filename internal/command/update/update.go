// Package update moves packages to newer versions.
//
// For packages.config it chooses versions as `nuget update` does (solve.go), and points the project at the new folders
// (rewire.go). For PackageReference it finds the place where each version is written (places.go), and makes dry runs of the restore
// until the new versions agree with each other (references.go). Then it writes all files and restores, or changes nothing.
//
// Unlike nuget.exe it passes over a version that has nothing for the project's framework, and corrects binding redirects.
// It copies no content and applies no transform, and warns when those have changed.
package update

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/spelling"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Options say what to update.
type Options struct {
	workspace.Options
	// IDs are the packages to update. Without any, all are. Others move only if they must.
	IDs []string
	// Version, unless zero, is the version for the one id. It may be a lower one.
	Version version.Version
	// Safe keeps the first two numbers of each version.
	Safe       bool
	Prerelease bool
	// Dependencies says which version packages.config gets of a dependency that must be added or moved.
	// It defaults to dependencyVersion in nuget.config, or else Highest.
	Dependencies Behavior
	DryRun       bool
	NoRestore    bool
}

// Result is what was done, or in a dry run would be. It is also the JSON that users get.
type Result struct {
	// Packages are those that move, and those that are outdated and stay.
	Packages    []Package          `json:"packages"`
	Diff        string             `json:"-"`
	Diagnostics []*diag.Diagnostic `json:"-"`
}

// Package is a package's version in one file.
type Package struct {
	ID   string `json:"id"`
	File string `json:"file"`
	Line int    `json:"line,omitempty"`
	From string `json:"from,omitempty"` // empty for one that is added
	To   string `json:"to,omitempty"`   // empty for one that stays
	// Latest is a newer version that it does not get, because of HeldBy.
	Latest string `json:"latest,omitempty"`
	HeldBy string `json:"heldBy,omitempty"`
}

type run struct {
	Options
	ctx       context.Context
	workspace *workspace.Workspace
	changes   changeset.Set
	found     map[string]bool // the ids that any project has, in lower case
	result    Result
}

// Run updates all projects of the input, or none.
func Run(ctx context.Context, options Options) (Result, error) {
	w, err := workspace.Open(ctx, options.Options)
	if err != nil {
		return Result{}, err
	}
	defer w.Close()
	r := &run{Options: options, ctx: ctx, workspace: w, changes: changeset.Set{}, found: map[string]bool{}, result: Result{Packages: []Package{}, Diagnostics: w.Skipped}}
	if err := r.update(); err != nil {
		return Result{}, changeset.Failure(ctx, err, errors.New("nothing was updated."))
	}
	r.result.Diff = r.changes.Diff(r.Dir)
	return r.result, nil
}

func (r *run) update() error {
	var changed []*workspace.Classic
	var failures []error
	for _, p := range r.workspace.Named() {
		if p.IsWebSite {
			r.warn(diag.In(p.PackagesConfig), "the web site is skipped, because the .refresh files in its Bin folder would still lead to the old versions. Update it in Visual Studio.")
		} else if p.PackagesConfig != "" {
			c, err := r.planClassic(p)
			if failures = append(failures, err); c != nil {
				changed = append(changed, c)
			}
		}
	}
	restoring, err := r.planReferences()
	if err := cmp.Or(errors.Join(append(failures, err)...), r.checkFound()); err != nil || r.DryRun {
		return err
	}
	for _, c := range changed {
		restoring.outputs = append(restoring.outputs, c.LockFile())
	}
	return r.changes.Apply(restoring.outputs, func() error { return r.restore(changed, restoring.projects) })
}

func (r *run) checkFound() error {
	for _, id := range r.IDs {
		if r.found[strings.ToLower(id)] {
			continue
		}
		listed := slices.DeleteFunc(slices.Sorted(maps.Keys(r.found)), func(other string) bool { return !r.found[other] })
		if meant := spelling.Nearest(id, listed); meant != "" {
			return fmt.Errorf("no project lists or references %s. Did you mean %s?", id, meant)
		}
		return fmt.Errorf("no project lists or references %s. If a package brings it in, `nugettask why %[1]s` tells which.", id)
	}
	return nil
}

func (r *run) restore(classics []*workspace.Classic, projects []string) error {
	if r.NoRestore {
		return nil
	}
	for _, c := range classics {
		said, err := r.workspace.RestoreClassic(r.ctx, c)
		if r.result.Diagnostics = append(r.result.Diagnostics, said...); err != nil {
			return err
		}
	}
	if len(projects) == 0 {
		return nil
	}
	outcome, err := r.workspace.Inspect(r.ctx, inspect.Request{Depth: inspect.Restore, Only: projects}, r.workspace.Unlocked())
	if r.result.Diagnostics = append(r.result.Diagnostics, outcome.Diagnostics...); err != nil {
		return errors.Join(err, errors.New("the updated projects do not restore. With --no-restore their files are changed all the same."))
	}
	return nil
}

func (r *run) warn(at diag.Position, format string, args ...any) {
	r.result.Diagnostics = append(r.result.Diagnostics, diag.Warningf(at, "", format, args...))
}

func (r *run) isTarget(id string) bool {
	return len(r.IDs) == 0 || slices.ContainsFunc(r.IDs, func(wanted string) bool { return strings.EqualFold(wanted, id) })
}

// isStableEnough follows NuGet: when all is updated, a package that is a prerelease may get another.
func (r *run) isStableEnough(current, v version.Version) bool {
	return !v.IsPrerelease() || r.Prerelease || current.IsPrerelease() && len(r.IDs) == 0
}

func (r *run) isSafe(current, v version.Version) bool {
	return !r.Safe || current.IsZero() || v.Major() == current.Major() && v.Minor() == current.Minor()
}

// latest returns the newest of listed that is above chosen and stable enough, or the zero version.
func (r *run) latest(listed []version.Version, current, chosen version.Version) version.Version {
	for _, v := range slices.Backward(listed) {
		if version.Compare(v, chosen) > 0 && r.isStableEnough(current, v) {
			return v
		}
	}
	return version.Version{}
}
