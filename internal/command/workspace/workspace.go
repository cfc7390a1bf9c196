// Package workspace gives the commands that reason about packages (such as why, add and update) the projects that a user
// named, the packages that each can get, and dry runs of a restore.
//
// Projects are found and evaluated by restore itself, through the package inspect.
package workspace

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Options are those of the restores that a command makes. Their PackagesDir is only ever the global packages folder.
type Options struct {
	restoring.Options
	// RepositoryPath is the packages folder of packages.config, from Dir.
	RepositoryPath string
}

// Workspace is the projects of one run, as they were when it began. It is safe for concurrent use.
type Workspace struct {
	inspect.Report
	// Skipped has a warning for each entry of the solution that is not among the projects.
	Skipped []*diag.Diagnostic
	options Options

	reads          *inputs.Recorder
	config         *nugetconfig.Loader
	feeds          *feed.Pool
	globalPackages *globalpackages.Pool
	readers        memo.Map[string, *PackageReader]
	releases       memo.Map[releasesKey, []feed.Release]
	release        func()
}

// Open evaluates the projects. The caller closes the workspace.
func Open(ctx context.Context, options Options) (*Workspace, error) {
	w := newWorkspace(options)
	found, err := w.Inspect(ctx, inspect.Request{Depth: inspect.Evaluate}, nil)
	if err != nil {
		return nil, err
	}
	w.Report, w.Skipped, w.options.Input = found.Report, found.Diagnostics, found.Input
	w.openFeeds(ctx)
	return w, nil
}

// OpenResolved is Open, and also gives the projects their graphs, with floating versions where the last restore left them.
// The diagnostics may have errors, such as a package that is missing from a graph.
func OpenResolved(ctx context.Context, options Options) (*Workspace, []*diag.Diagnostic, error) {
	w := newWorkspace(options)
	found, err := w.Inspect(ctx, inspect.Request{Depth: inspect.Graphs, HoldFloating: true}, DryRunProperties())
	if err != nil && (ctx.Err() != nil || !found.HasGraphs()) {
		return nil, nil, err
	}
	w.Report, w.options.Input = found.Report, found.Input
	w.openFeeds(ctx)
	return w, found.Diagnostics, nil
}

func newWorkspace(options Options) *Workspace {
	w := &Workspace{
		options: options, reads: inputs.NewDisk(options.Env).Recorder(), config: nugetconfig.NewLoader(options.Env),
		globalPackages: globalpackages.NewPool(globalpackages.Options{Env: options.Env, Log: options.Notify}),
	}
	for _, path := range []*string{&w.options.Input, &w.options.ConfigFile, &w.options.PackagesDir, &w.options.RepositoryPath} {
		if *path != "" {
			*path = filesearch.Resolve(options.Dir, *path)
		}
	}
	if packagesconfig.IsFile(w.options.Input) {
		if owners := w.OwnersOf(w.options.Input); len(owners) == 1 {
			w.options.Input = owners[0]
		}
	}
	return w
}

// ListOf returns the packages.config file beside a project, whether or not it counts, or "".
func (w *Workspace) ListOf(project string) string { return packagesconfig.OfProject(w.reads, project) }

// OwnersOf returns the projects that a packages.config file belongs to.
func (w *Workspace) OwnersOf(list string) (owners []string) {
	entries, _ := os.ReadDir(filepath.Dir(list))
	for _, entry := range entries {
		path := filepath.Join(filepath.Dir(list), entry.Name())
		if solution.IsProject(path) && w.ListOf(path) == list {
			owners = append(owners, path)
		}
	}
	return owners
}

// Named returns the projects that the input itself names.
func (w *Workspace) Named() []*inspect.Project {
	return slices.DeleteFunc(slices.Clone(w.Projects), func(p *inspect.Project) bool { return !p.Named })
}

// Outcome is what an inspected restore found and said.
type Outcome struct {
	inspect.Report
	Diagnostics []*diag.Diagnostic
}

// Outputs lists the files that a restore of the same projects may write.
func (o Outcome) Outputs() (paths []string) {
	for _, p := range o.Projects {
		paths = append(paths, p.Outputs...)
	}
	return paths
}

// Inspect runs a restore for a request, with more global properties. The outcome is filled in after a failure too.
func (w *Workspace) Inspect(ctx context.Context, request inspect.Request, more map[string]string) (Outcome, error) {
	result, err := restoring.Run(ctx, restoring.Request{Options: w.with(more), Inspect: &request})
	return Outcome{request.Report, result.Diagnostics}, err
}

// HasGraphs reports whether each named project was resolved, though a restore may fail all the same.
func (o Outcome) HasGraphs() bool {
	return len(o.Projects) > 0 && !slices.ContainsFunc(o.Projects, func(p *inspect.Project) bool {
		isPackageReference := p.Spec != nil && p.Spec.OutputPath != ""
		return p.Named && p.PackagesConfig == "" && len(p.Graphs) == 0 && (isPackageReference || p.Err != nil || p.NeedsMSBuild != nil)
	})
}

func (w *Workspace) with(more map[string]string) restoring.Options {
	options, all := w.options.Options, globalprops.Set{}
	for _, set := range []map[string]string{options.Properties, more} {
		for name, value := range set {
			all.Put(name, value)
		}
	}
	options.Properties = all
	return options
}

// DryRunProperties returns the global properties for a restore that only asks which versions come out.
func DryRunProperties() map[string]string {
	return map[string]string{"RestoreLockedMode": "false", "NuGetAudit": "false"}
}

// Unlocked returns the property that lets a restore rewrite lock files, if a project would forbid that.
// It is not always set, because it shows in the restore's files.
func (w *Workspace) Unlocked() map[string]string {
	if slices.ContainsFunc(w.Projects, func(p *inspect.Project) bool { return p.Spec != nil && p.Spec.Lock.Locked }) {
		return map[string]string{"RestoreLockedMode": "false"}
	}
	return nil
}

// Name returns a project's name for messages.
func Name(p *inspect.Project) string {
	if p.Path == "" {
		return filepath.Join(filepath.Base(filepath.Dir(p.PackagesConfig)), filepath.Base(p.PackagesConfig))
	}
	return filesearch.Stem(p.Path)
}
