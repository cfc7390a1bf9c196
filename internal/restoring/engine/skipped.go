package engine

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// This file says which entries of a solution do not stop its restore, though they cannot be restored. Each gets a warning.

// skipUnrestorable takes C++ projects without packages out of the roots, and finds the web sites that are not on disk.
// Only Visual Studio's MSBuild can load a C++ project, so dotnet skips it too.
func (in *input) skipUnrestorable() (warnings []*diag.Diagnostic) {
	if in.solution == nil {
		return nil
	}
	isForNuGetExe := sync.OnceValue(in.isForNuGetExe) // It looks at every project.
	for _, p := range in.solution.Projects {
		switch {
		case p.IsWebSite && (p.Path == "" || !in.reads.IsDir(p.Path)):
			warnings = append(warnings, diag.Warningf(p.Position, "", "the web site is skipped, because its folder is not on this disk. Correct its path, or restore its packages.config by name."))
		case p.Builds && isCppWithoutPackages(in.reads, p.Path):
			in.roots = slices.DeleteFunc(in.roots, func(root string) bool { return root == p.Path })
			code := skippedProject
			if isForNuGetExe() {
				code = ""
			}
			warnings = append(warnings, diag.Warningf(p.Position, code, "the C++ project %s is skipped, because it has neither packages.config nor a PackageReference.", filepath.Base(p.Path)))
		}
	}
	return warnings
}

// isCppWithoutPackages is false for a project that cannot be read, which evaluation reports.
func isCppWithoutPackages(reads *inputs.Recorder, project string) bool {
	if !ordinal.HasSuffixFold(project, ".vcxproj") {
		return false
	}
	data, err := reads.ReadFile(project)
	if err != nil || packagesconfig.OfProject(reads, project) != "" {
		return false
	}
	root, err := xmlfile.Parse(project, data)
	return err == nil && !hasPackageReference(root)
}

func hasPackageReference(e *xmlfile.Element) bool {
	return strings.EqualFold(e.Name, "PackageReference") || slices.ContainsFunc(e.Children, hasPackageReference)
}

// isForNuGetExe reports whether the input is a solution with packages.config, which only nuget.exe restores.
// Unlike dotnet, that goes on after a project that does not exist, and has no code for one that it skips.
func (in *input) isForNuGetExe() bool {
	return in.solution != nil && (packagesconfig.OfSolution(in.reads, in.solutionDir()) != "" ||
		slices.ContainsFunc(in.solution.Projects, func(p solution.Project) bool { return in.packagesConfigOf(p) != "" }))
}

func (in *input) missingWarning(project string) *diag.Diagnostic {
	return diag.Warningf(in.positionOf(project), "", "the project %s does not exist, and is skipped. Remove it from the solution, or correct its path.", project)
}

// packagesConfigOf returns the packages.config file of a project or a web site, or "".
func (in *input) packagesConfigOf(p solution.Project) string {
	switch {
	case p.Path == "":
	case p.IsWebSite:
		return packagesconfig.OfFolder(in.reads, p.Path)
	case in.reads.IsFile(p.Path):
		return packagesconfig.OfProject(in.reads, p.Path)
	}
	return ""
}
