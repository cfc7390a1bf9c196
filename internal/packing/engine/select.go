package engine

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/lint"
)

const placeholderName = "_._"

// applyRules returns the files that a manifest's rules choose. It reports what goes wrong.
func (r *run) applyRules(rules []nuspec.FileRule, base string) (files []file) {
	for i := range rules {
		var err error
		if files, err = r.applyRule(files, &rules[i], base); err != nil {
			r.report(diag.From(err, rules[i].Position)...)
		}
	}
	return files
}

func sortFiles(files []file) {
	slices.SortStableFunc(files, func(a, b file) int {
		return cmp.Or(strings.Compare(a.path, b.path), strings.Compare(a.source, b.source))
	})
}

// settleFiles applies the exclusions, and gives the files of a plan. It reports what goes wrong.
func (r *run) settleFiles(files []file, m *nuspec.Manifest, base string) []file {
	files = r.exclude(files, m, base)
	sortFiles(files)
	files = slices.CompactFunc(files, func(a, b file) bool { return a.path == b.path && a.source == b.source })
	r.report(diag.From(measure(r.disk, files), m.Position)...)
	return files
}

func (r *run) applyRule(files []file, rule *nuspec.FileRule, base string) ([]file, error) {
	matches, err := filesearch.Find(r.disk, base, rule.Source)
	isPattern := strings.Contains(rule.Source, "*") || filesearch.IsFolder(rule.Source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return files, diag.Errorf(rule.Position, "NU5019", "the folder of '%s' does not exist, starting from %s", rule.Source, base)
	case err != nil:
		return files, err
	case len(matches) == 0 && !isPattern && rule.Exclude == "":
		return files, r.notFound(rule, base)
	case len(matches) == 0:
		r.report(diag.Infof(rule.Position, "'%s' matches nothing in %s", rule.Source, base))
	}
	excluded := ruleExclusions(rule.Exclude, base)
	place := placer(rule)
	files = slices.Grow(files, len(matches))
	for _, match := range matches {
		f := file{path: place(match.Relative), source: match.Path, rule: rule, placeholder: match.EmptyFolder}
		if f.placeholder {
			f.path = path.Join(f.path, placeholderName)
		}
		if !matchesAny(excluded, f.source) && r.wantsPlaceholder(&f) {
			files = append(files, f)
		}
	}
	return files, nil
}

func (r *run) notFound(rule *nuspec.FileRule, base string) error {
	if r.disk.IsDir(filesearch.Resolve(base, rule.Source)) {
		return diag.Errorf(rule.Position, "NU5019", "'%s' is a folder; to pack what is in it, write '%[1]s/**'", rule.Source)
	}
	return diag.Errorf(rule.Position, "NU5019", "the file '%s' does not exist, starting from %s", rule.Source, base)
}

// placer returns the function that gives a match of rule its path in the package.
func placer(rule *nuspec.FileRule) func(relative string) string {
	written := strings.ReplaceAll(rule.Target, `\`, "/")
	// Cleaning from the root also drops any .. that would leave the package.
	target := strings.TrimPrefix(path.Clean("/"+written), "/")
	_, lastName := path.Split(written)
	namesFile := target != "" && strings.Trim(lastName, ".") != ""
	switch {
	case strings.Contains(rule.Source, "**"), filesearch.IsFolder(rule.Source):
		return func(relative string) string { return join(target, relative) }
	case namesFile && !strings.Contains(rule.Source, "*") && strings.EqualFold(extension(rule.Source), extension(target)):
		return func(string) string { return target }
	}
	return func(relative string) string { return join(target, path.Base(relative)) }
}

// join makes backslashes, which a name on Linux may have, separate as they will where the package is unpacked.
func join(folder, relative string) string {
	if folder == "" || relative == "" || strings.Contains(relative, `\`) {
		return strings.TrimPrefix(path.Join(folder, path.Clean("/"+strings.ReplaceAll(relative, `\`, "/"))), "/")
	}
	return folder + "/" + relative
}

// extension is without its dot.
func extension(name string) string {
	if i := strings.LastIndexAny(name, `./\`); i >= 0 && name[i] == '.' {
		return name[i+1:]
	}
	return ""
}

// wantsPlaceholder is false for a _._ that is not wanted, and true for any other file.
func (r *run) wantsPlaceholder(f *file) bool {
	switch {
	case r.options.ExcludeEmptyFolders:
		return !f.placeholder
	case path.Base(f.path) != placeholderName:
		return true
	}
	top, _, _ := strings.Cut(strings.ToLower(f.path), "/")
	return slices.Contains([]string{
		"content", "build", "buildcrosstargeting", "buildtransitive", "tools", "contentfiles",
		"lib", "native", "runtimes", "ref", "analyzers", "src",
	}, top)
}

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
func (r *run) exclude(files []file, m *nuspec.Manifest, base string) []file {
	var patterns []glob.Pattern
	for _, pattern := range r.options.Exclude {
		patterns = append(patterns, glob.CompileFiles(pattern))
	}
	outputs := []string{r.outputPath(m, NoSymbols), r.outputPath(m, LegacySymbols), r.outputPath(m, Snupkg)}
	prefix := filesearch.WithSeparator(base)
	var byDefault, reserved []string
	files = slices.DeleteFunc(files, func(f file) bool {
		relative := strings.TrimPrefix(f.source, prefix)
		switch {
		case !r.options.NoDefaultExcludes && isExcludedByDefault(filepath.Base(f.source)):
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
		r.report(diag.Warningf(m.Position, "NU5119", "packages and files whose names start with a dot are left out; "+
			"to pack them, use --no-default-excludes: %s", lint.List(byDefault)))
	}
	if reserved != nil {
		r.report(diag.Warningf(m.Position, "", "left out, because every package has its own: %s", lint.List(reserved)))
	}
	return files
}

func isExcludedByDefault(name string) bool {
	return ordinal.HasSuffixFold(name, ".nupkg") || strings.LastIndexByte(name, '.') == 0
}
