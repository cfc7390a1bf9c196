package engine

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
)

const placeholderName = "_._"

// applyRules returns the files that a manifest's rules choose. It reports what goes wrong.
func (pl *planner) applyRules(rules []nuspec.FileRule, base string) (files []file) {
	for i := range rules {
		var err error
		if files, err = pl.applyRule(files, &rules[i], base); err != nil {
			pl.log.report(diag.From(err, rules[i].Position)...)
		}
	}
	return files
}

func (pl *planner) applyRule(files []file, rule *nuspec.FileRule, base string) ([]file, error) {
	matches, err := filesearch.Find(pl.reads, base, rule.Source)
	isPattern := strings.Contains(rule.Source, "*") || filesearch.IsFolder(rule.Source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return files, diag.Errorf(rule.Position, "NU5019", "the folder of '%s' does not exist, starting from %s", rule.Source, base)
	case err != nil:
		return files, err
	case len(matches) == 0 && !isPattern && rule.Exclude == "":
		return files, pl.notFound(rule, base)
	case len(matches) == 0:
		pl.log.report(diag.Infof(rule.Position, "'%s' matches nothing in %s", rule.Source, base))
	}
	excluded := ruleExclusions(rule.Exclude, base)
	place := placer(rule)
	files = slices.Grow(files, len(matches))
	for _, match := range matches {
		f := file{path: place(match.Relative), source: match.Path, rule: rule, placeholder: match.EmptyFolder}
		if f.placeholder {
			f.path = path.Join(f.path, placeholderName)
		}
		if !matchesAny(excluded, f.source) && pl.wantsPlaceholder(&f) {
			files = append(files, f)
		}
	}
	return files, nil
}

func (pl *planner) notFound(rule *nuspec.FileRule, base string) error {
	if pl.reads.IsDir(filesearch.Resolve(base, rule.Source)) {
		return diag.Errorf(rule.Position, "NU5019", "'%s' is a folder; to pack what is in it, write '%[1]s/**'", rule.Source)
	}
	return diag.Errorf(rule.Position, "NU5019", "the file '%s' does not exist, starting from %s", rule.Source, base)
}

// placer returns the function that gives a match of rule its path in the package.
func placer(rule *nuspec.FileRule) func(relative string) string {
	written := strings.ReplaceAll(rule.Target, `\`, "/")
	target := packagePath(written)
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

// wantsPlaceholder is false for a _._ that is not wanted, and true for any other file.
func (pl *planner) wantsPlaceholder(f *file) bool {
	switch {
	case pl.options.ExcludeEmptyFolders:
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
