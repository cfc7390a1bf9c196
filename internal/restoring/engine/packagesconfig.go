package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// packagesConfigsOf lists the packages.config files of a run's projects, and those of a solution and of the projects that it does not build.
func packagesConfigsOf(in *input, p *plan, recursive bool) (files []packagesconfig.Project, warnings []*diag.Diagnostic) {
	for _, project := range p.stale {
		if project.packagesConfig != "" && (recursive || slices.Contains(in.roots, project.path)) {
			files = append(files, describePackagesConfig(project.packagesConfig, project.path, project.spec))
		}
	}
	if in.solution == nil {
		return files, nil
	}
	for _, other := range in.solution.Projects {
		if other.Builds && !other.IsWebSite && solution.IsProject(other.Path) {
			continue
		}
		switch file := in.packagesConfigOf(other); {
		case file != "" && other.IsWebSite:
			files = append(files, packagesconfig.Project{File: file})
		case file != "":
			files = append(files, describePackagesConfig(file, other.Path, nil))
		case !other.IsWebSite && !in.reads.Exists(other.Path) && in.isForNuGetExe():
			warnings = append(warnings, in.missingWarning(other.Path))
		}
	}
	if file := packagesconfig.OfSolution(in.reads, in.solutionDir()); file != "" {
		files = append(files, packagesconfig.Project{File: file})
	}
	return files, warnings
}

// describePackagesConfig takes what it can from the project's spec, which may be nil.
func describePackagesConfig(file, project string, spec *dgspec.Project) packagesconfig.Project {
	described := packagesconfig.Project{File: file, Path: project, Name: filesearch.Stem(project)}
	if spec != nil {
		described.Lock, described.Audit, described.Warnings = spec.Lock, spec.Audit, spec.Warnings
		if len(spec.Targets) > 0 {
			described.Framework = spec.Targets[0].Framework
		}
	}
	return described
}

func (r *run) restorePackagesConfigs(ctx context.Context, files []packagesconfig.Project, solutionDir string, globals globalprops.Set) error {
	if len(files) == 0 {
		return nil
	}
	r.sources.holdCaches(ctx)
	r.sources.feedOptions.Serial = isSerial(globals)
	o, noCache := r.options, switchesOf(globals, r.disk.Recorder()).NoHTTPCache
	result, err := packagesconfig.Restore(ctx, packagesconfig.Options{
		Dir: o.Dir, Env: o.Env, Projects: files,
		SolutionDir: cmp.Or(solutionDir, o.PackagesConfig.SolutionDir), PackagesDir: o.PackagesDir, ConfigFile: o.ConfigFile,
		Sources: o.Sources, FallbackSources: o.FallbackSources, SaveMode: o.PackagesConfig.SaveMode,
		Lock: dgspec.Lock{
			Use: strings.ToLower(globals.Get("RestorePackagesWithLockFile")), Path: globals.Get("NuGetLockFilePath"),
			Locked: globals.IsTrue("RestoreLockedMode"),
		},
		NoCache: noCache, DirectDownload: o.PackagesConfig.DirectDownload, RequireConsent: o.PackagesConfig.RequireConsent, Serial: isSerial(globals),
		Reads: r.disk.Recorder(), Config: r.config, Stores: r.sources.folders, Feeds: r.sources.feedPool(noCache),
		Log: o.Notify, Progress: o.Progress,
		Configured: func(packagesFolder string, folderFeeds []string) {
			if r.follower != nil {
				r.follower.Begin(packagesFolder, "", folderFeeds)
			}
		},
	})
	if r.report(result.Diagnostics...); result.Folder != "" {
		r.result.PackagesFolders = append(r.result.PackagesFolders, PackagesFolder{result.Folder, result.Listed, result.Installed, result.Present})
	}
	return err
}
