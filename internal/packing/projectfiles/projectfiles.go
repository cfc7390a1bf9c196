// Package projectfiles holds what packing a classic project and packing an SDK-style one have in common.
package projectfiles

import (
	"cmp"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// The properties that turn on what NuGet does not have.
const (
	BundleProperty = "BundleProjectReferences"
	RangeProperty  = "ProjectDependencyRange"
)

// ProjectRange returns the range of a dependency on a project that has the version v, as RangeProperty asks.
func ProjectRange(e *eval.Evaluation, v version.Version) *version.Range {
	switch kind := e.Get(RangeProperty); strings.ToLower(kind) {
	case "", "minimum":
	case "exact":
		return version.Exactly(v)
	case "major":
		return version.NewRange(v, true, version.New(v.Major()+1, 0, 0, 0), false)
	case "minor":
		return version.NewRange(v, true, version.New(v.Major(), v.Minor()+1, 0, 0), false)
	default:
		e.Fail(diag.Errorf(e.Where(RangeProperty), "", "%s must be minimum, exact, major or minor, not '%s'", RangeProperty, kind))
	}
	return version.AtLeast(v)
}

// Choose returns an item's file, with its path in the package.
func Choose(e *eval.Evaluation, it *eval.Item, itemType, path string) nuspec.ChosenFile {
	return nuspec.ChosenFile{
		Source: eval.FullPath(e.Dir(), it.Include), Path: path, Rule: itemType + " item", Position: cmp.Or(it.At, diag.In(e.Path())),
	}
}

// Within returns the path of a file below the project's folder, or only its name if it lies elsewhere.
func Within(e *eval.Evaluation, path string) string {
	path = eval.FullPath(e.Dir(), path)
	if relative, err := filepath.Rel(e.Dir(), path); err == nil && filepath.IsLocal(relative) {
		return relative
	}
	return filepath.Base(path)
}

// Outdated returns a warning if a built file is older than the project or one of its sources, or else nil.
// It must be the last use of the evaluation: sources that are not known fail that, but are no reason to fail the pack.
func Outdated(e *eval.Evaluation, built string) *diag.Diagnostic {
	output, err := e.Recorder().Stat(built)
	if err != nil {
		return nil
	}
	sources := []string{e.Path()}
	for _, itemType := range [...]string{"Compile", "EmbeddedResource"} {
		for _, it := range e.Items(itemType) {
			sources = append(sources, eval.FullPath(e.Dir(), it.Include))
		}
	}
	// A copy or a download of a built tree writes its files in any order.
	limit := output.Modified.Add(time.Second)
	for _, path := range sources {
		if source, err := e.Recorder().Stat(path); err == nil && source.Modified.After(limit) {
			return diag.Warningf(diag.In(e.Path()), "", "%s is older than %s; build the project again, or pack with --build", built, path)
		}
	}
	return nil
}
