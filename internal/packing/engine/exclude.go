package engine

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

// ruleExclusions gives patterns for absolute paths. As in NuGet, spaces in the list are part of the patterns.
func ruleExclusions(list, base string) []glob.Pattern {
	var patterns []glob.Pattern
	for pattern := range strings.SplitSeq(list, ";") {
		switch {
		case pattern == "", filesearch.IsFolder(pattern):
		case strings.HasPrefix(pattern, "**"):
			patterns = append(patterns, glob.CompileFiles(pattern))
		default:
			patterns = append(patterns, glob.CompileFiles(filesearch.Resolve(base, pattern)))
		}
	}
	return patterns
}

func matchesAny(patterns []glob.Pattern, path string) bool {
	return slices.ContainsFunc(patterns, func(p glob.Pattern) bool { return p.Match(path) })
}

// exclude applies the exclusions that hold for every rule.
func (pl *planner) exclude(files []file, m *nuspec.Manifest, base string) []file {
	var patterns []glob.Pattern
	for _, pattern := range pl.options.Exclude {
		patterns = append(patterns, glob.CompileFiles(pattern))
	}
	outputs := []string{pl.options.outputPath(m, NoSymbols), pl.options.outputPath(m, LegacySymbols), pl.options.outputPath(m, Snupkg)}
	prefix := filesearch.WithSeparator(base)
	var byDefault, reserved []string
	files = slices.DeleteFunc(files, func(f file) bool {
		relative := strings.TrimPrefix(f.source, prefix)
		switch {
		case !pl.options.NoDefaultExcludes && isExcludedByDefault(filepath.Base(f.source)):
			byDefault = append(byDefault, relative)
		case isManifest(f.source), matchesAny(patterns, relative), slices.Contains(outputs, f.source):
		case strings.EqualFold(f.path, contentTypesPath), strings.EqualFold(f.path, relationshipsPath):
			reserved = append(reserved, relative)
		default:
			return false
		}
		return true
	})
	if byDefault != nil {
		pl.log.report(diag.Warningf(m.Position, "NU5119", "packages and files whose names start with a dot are left out; "+
			"to pack them, use --no-default-excludes: %s", diag.Few(byDefault)))
	}
	if reserved != nil {
		pl.log.report(diag.Warningf(m.Position, "", "left out, because every package has its own: %s", diag.Few(reserved)))
	}
	return files
}

func isExcludedByDefault(name string) bool {
	return ordinal.HasSuffixFold(name, ".nupkg") || strings.LastIndexByte(name, '.') == 0
}
