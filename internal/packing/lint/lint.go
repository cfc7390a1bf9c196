// Package lint finds what NuGet warns about in a package, from its manifest and
// the paths of its files. It reads no disk.
//
// Each of NuGet's rules has its code. Where NuGet warns once for each file, there
// is one warning that lists the first few. Warnings of our own have no code.
package lint

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// File is a file of the package.
type File struct {
	Path     string         // in the package, with forward slashes
	Position *diag.Position // of the rule that chose it
}

// Analyze returns the warnings, in a fixed order.
func Analyze(m *nuspec.Manifest, files []File) []*diag.Diagnostic {
	a := &analysis{manifest: m, files: make([]file, len(files))}
	for i, f := range files {
		a.files[i] = file{f, strings.ToLower(f.Path)}
	}
	a.placement()
	a.placeholders()
	a.buildFiles()
	a.frameworkFolders()
	a.dependencyGroups()
	a.references()
	a.contentRules()
	a.collisions()
	a.metadata()
	a.dependencies()
	return a.found
}

type file struct {
	File
	lower string
}

type analysis struct {
	manifest *nuspec.Manifest
	files    []file
	found    []*diag.Diagnostic
}

func (a *analysis) warnf(at diag.Position, code, format string, args ...any) {
	a.found = append(a.found, diag.Warningf(at, code, format, args...))
}

// warnAbout gives one warning for all the files that have a fault.
func (a *analysis) warnAbout(code, problem string, faulty func(*file) bool) {
	var paths []string
	var at diag.Position
	for i := range a.files {
		if f := &a.files[i]; faulty(f) {
			if paths = append(paths, f.Path); len(paths) == 1 {
				at = *f.Position
			}
		}
	}
	if paths != nil {
		a.warnf(at, code, "%s: %s", problem, diag.Few(paths))
	}
}

// under reports whether the file's path starts with one of the prefixes, which are in lower case.
func (f *file) under(prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(f.lower, prefix) })
}

func endsWith(lower string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(lower, suffix) })
}
