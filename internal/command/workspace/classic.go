package workspace

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/base/upward"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// Classic is a project that uses packages.config.
type Classic struct {
	*classicrefs.Project
	Reader         *PackageReader
	PackagesFolder string

	source      *inspect.Project
	solutionDir string
}

// Classic reads the files of a project that has a packages.config.
func (w *Workspace) Classic(p *inspect.Project) (*Classic, error) {
	var target framework.Framework
	if p.Spec != nil && len(p.Spec.Targets) > 0 {
		target = p.Spec.Targets[0].Framework
	}
	files, err := classicrefs.Read(p.PackagesConfig, p.Path, target)
	if err != nil {
		return nil, err
	}
	c := &Classic{Project: files, source: p, solutionDir: cmp.Or(w.SolutionDir, solutionDirOf(files))}
	o := w.options
	place, err := packagesconfig.Locate(packagesconfig.Options{
		Dir: o.Dir, Env: o.Env, SolutionDir: c.solutionDir, PackagesDir: o.RepositoryPath, ConfigFile: o.ConfigFile, Sources: o.Sources,
		Reads: w.reads, Config: w.config,
	})
	if err != nil {
		return nil, err
	}
	c.PackagesFolder, c.Reader = place.Folder, w.sharedReader(place.Settings, place.Sources, cmp.Or(o.PackagesDir, place.Settings.PackagesFolder), place)
	return c, nil
}

// solutionDirOf finds the folder that holds the packages folder when no solution was named: by the hint paths,
// or as nuget.exe does by the nearest solution. With neither it is the project's own.
func solutionDirOf(p *classicrefs.Project) string {
	home := filepath.Dir(p.List.Path)
	for _, m := range p.Mentions {
		folder := filesearch.Resolve(home, m.Prefix)
		if m.Kind == classicrefs.HintPath && !strings.Contains(m.Prefix, "$") && strings.EqualFold(filepath.Base(folder), "packages") {
			return filepath.Dir(folder)
		}
	}
	for folder := range upward.From(home) {
		entries, _ := os.ReadDir(folder)
		if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return solution.Is(e.Name()) }) {
			return folder
		}
	}
	return home
}

// Packages reads the listed packages. Those that cannot be read are left out, and have an error at their line.
func (c *Classic) Packages(ctx context.Context) (map[*classicrefs.Entry]*classicrefs.Package, error) {
	parallel.Each(c.Entries, Requests, func(e *classicrefs.Entry) { _, _ = c.Reader.Package(ctx, e.ID, e.Version) })
	packages := map[*classicrefs.Entry]*classicrefs.Package{}
	var failures []error
	for _, e := range c.Entries {
		p, err := c.Reader.Package(ctx, e.ID, e.Version)
		if failures = append(failures, diag.Failure(diag.From(err, e.Element.Position))); err == nil {
			packages[e] = p
		}
	}
	return packages, cmp.Or(ctx.Err(), errors.Join(failures...))
}

// RestoreClassic restores a project's packages.config as it now is on disk.
func (w *Workspace) RestoreClassic(ctx context.Context, c *Classic) ([]*diag.Diagnostic, error) {
	options := w.with(w.Unlocked())
	options.Input, options.PackagesDir = c.List.Path, c.PackagesFolder
	// A lock file names the framework, which only the project knows.
	if _, err := os.Stat(c.LockFile()); err == nil && c.File != nil {
		options.Input = c.File.Path
		options.Properties["RestoreRecursive"] = "false"
	}
	options.PackagesConfig = restoring.PackagesConfigOptions{SolutionDir: c.solutionDir}
	result, err := restoring.Run(ctx, restoring.Request{Options: options})
	return result.Diagnostics, err
}

// LockFile returns the project's lock file, whether or not it exists.
func (c *Classic) LockFile() string {
	project := c.source.Spec
	if project == nil {
		project = &dgspec.Project{Path: cmp.Or(c.source.Path, c.List.Path)}
	}
	return lockfile.Path(project, func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	})
}
