package engine

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// restoreLonePackagesConfig restores a file that was named itself.
func (r *run) restoreLonePackagesConfig(path string) error {
	r.globals = r.Properties
	return r.restoreLists([]packagesconfig.Project{{File: path}}, "")
}

// restorePackagesConfigs restores the files of a run's projects, and those of a solution and of the projects that it does not build.
func (r *run) restorePackagesConfigs(in *input, p *plan) error {
	var lists []packagesconfig.Project
	for _, m := range p.stale {
		if m.packagesConfig != "" && (r.PackagesConfig.Recursive || slices.Contains(in.roots, m.path)) {
			lists = append(lists, listOf(m))
		}
	}
	if in.solution == nil {
		return r.restoreLists(lists, "")
	}
	for _, other := range in.solution.Projects {
		if other.Builds && !other.IsWebSite && isProjectFile(other.Path) {
			continue
		}
		switch file := in.listOf(other); {
		case file != "" && other.IsWebSite:
			lists = append(lists, packagesconfig.Project{File: file})
		case file != "":
			lists = append(lists, listOf(&member{path: other.Path, packagesConfig: file}))
		case !other.IsWebSite && !in.reads.Exists(other.Path) && in.skipsMissing():
			r.report(in.missingWarning(other.Path))
		}
	}
	folder := filepath.Dir(in.solution.Path)
	if file := packagesconfig.OfSolution(in.reads, folder); file != "" {
		lists = append(lists, packagesconfig.Project{File: file})
	}
	return r.restoreLists(lists, folder)
}

func listOf(m *member) packagesconfig.Project {
	list := packagesconfig.Project{File: m.packagesConfig, Path: m.path, Name: stem(m.path)}
	if m.spec != nil {
		list.Lock, list.Audit, list.Warnings = m.spec.Lock, m.spec.Audit, m.spec.Warnings
		if len(m.spec.Targets) > 0 {
			list.Framework = m.spec.Targets[0].Framework
		}
	}
	return list
}

func (r *run) restoreLists(lists []packagesconfig.Project, solutionDir string) error {
	if len(lists) == 0 {
		return nil
	}
	if solutionDir == "" {
		solutionDir = r.PackagesConfig.SolutionDir
	}
	r.holdCaches()
	noCache := r.globals.IsTrue("RestoreNoCache") || r.globals.IsTrue("RestoreNoHttpCache")
	result, err := packagesconfig.Restore(r.ctx, packagesconfig.Options{
		Dir: r.Dir, Env: r.Env, Projects: lists,
		SolutionDir: solutionDir, PackagesDir: r.PackagesDir, ConfigFile: r.ConfigFile,
		Sources: r.Sources, FallbackSources: r.FallbackSources, SaveMode: r.PackagesConfig.SaveMode,
		Lock: dgspec.Lock{
			Use: strings.ToLower(r.globals.Get("RestorePackagesWithLockFile")), Path: r.globals.Get("NuGetLockFilePath"),
			Locked: r.globals.IsTrue("RestoreLockedMode"),
		},
		NoCache: noCache, DirectDownload: r.PackagesConfig.DirectDownload, RequireConsent: r.PackagesConfig.RequireConsent,
		Serial: r.globals.IsTrue("RestoreDisableParallel"),
		Reads:  r.disk.Recorder(), Config: r.config, Stores: r.stores, Feeds: r.feedPool(noCache),
		Log: r.Notify, Progress: r.Progress,
		Configured: func(packagesFolder string, folderFeeds []string) {
			if r.follower != nil {
				r.follower.Begin(packagesFolder, "", folderFeeds)
			}
		},
	})
	if r.report(result.Diagnostics...); result.Folder != "" {
		r.result.PackagesFolders = append(r.result.PackagesFolders, PackagesFolder{result.Folder, result.Listed, result.Installed})
	}
	return err
}
