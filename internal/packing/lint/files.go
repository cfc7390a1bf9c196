package lint

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/nuget/framework"
)

const (
	placeholder = "_._"
	// longPath is the length, below the packages folder, from which Windows may refuse a path.
	longPath = 200
)

func (a *analysis) placement() {
	a.warnAbout("NU5100", "assemblies outside lib/ are not referenced by consumers; move them to lib/<framework>/", func(f *file) bool {
		return endsWith(f.lower, ".dll", ".winmd") &&
			!f.under("lib/", "analyzers/", "ref/", "runtimes/", "native/", "build/", "buildcrosstargeting/", "tools/")
	})
	a.warnAbout("NU5101", "assemblies directly in lib/ name no framework; move them to lib/<framework>/", func(f *file) bool {
		return endsWith(f.lower, ".dll", ".winmd", ".exe") && path.Dir(f.lower) == "lib"
	})
	a.warnAbout("NU5106", "the framework folder winrt is obsolete; name it win or netcore45", func(f *file) bool {
		return f.under("content/winrt45/", "lib/winrt45/", "tools/winrt45/", "content/winrt/", "lib/winrt/", "tools/winrt/")
	})
	a.warnAbout("NU5107", "init.ps1 runs only from directly in tools/", func(f *file) bool {
		return path.Base(f.lower) == "init.ps1" && path.Base(path.Dir(f.lower)) != "tools"
	})
	a.warnAbout("NU5108", "transforms are applied only in content/ and contentFiles/", func(f *file) bool {
		return endsWith(f.lower, ".pp", ".transform") && !f.under("content/", "contentfiles/")
	})
	a.warnAbout("NU5110", "scripts outside tools/ are not run on install", func(f *file) bool {
		return endsWith(f.lower, ".ps1") && !f.under("tools/")
	})
	a.warnAbout("NU5111", "only scripts named install.ps1, uninstall.ps1 or init.ps1 are run", func(f *file) bool {
		return endsWith(f.lower, ".ps1") && !slices.Contains([]string{"install.ps1", "uninstall.ps1", "init.ps1"}, path.Base(f.lower))
	})
	room := longPath - utf8.RuneCountInString(a.manifest.ID+"/"+a.manifest.Version.String()+"/")
	a.warnAbout("NU5123", "paths this long may not install on Windows; shorten them", func(f *file) bool {
		return len(f.Path) > room && utf8.RuneCountInString(f.Path) > room
	})
}

func (a *analysis) placeholders() {
	var filesBelow map[string]int
	a.warnAbout("NU5109", "_._ marks an empty folder, but these have other files beside them", func(f *file) bool {
		if path.Base(f.lower) != placeholder {
			return false
		}
		if filesBelow == nil {
			filesBelow = a.countByFolder()
		}
		return filesBelow[path.Dir(f.lower)] > 1
	})
}

func (a *analysis) countByFolder() map[string]int {
	count := map[string]int{}
	for _, f := range a.files {
		for end := strings.LastIndexByte(f.lower, '/'); end > 0; end = strings.LastIndexByte(f.lower[:end], '/') {
			count[f.lower[:end]]++
		}
	}
	return count
}

// buildFiles wants ID.props or ID.targets wherever such files are, since only those are imported.
func (a *analysis) buildFiles() {
	var checked []string
	for _, f := range a.files {
		folder, rest, _ := strings.Cut(f.Path, "/")
		if !endsWith(rest, ".props", ".targets") ||
			!slices.Contains([]string{"build", "buildTransitive", "buildCrossTargeting", "buildMultiTargeting"}, folder) {
			continue
		}
		if name, _, nested := strings.Cut(rest, "/"); nested && framework.ParseFolder(name) != framework.Unsupported {
			folder += "/" + name
		}
		want := folder + "/" + a.manifest.ID + path.Ext(rest)
		if slices.Contains(checked, want) {
			continue
		}
		checked = append(checked, want)
		if !slices.ContainsFunc(a.files, func(other file) bool { return strings.EqualFold(other.Path, want) }) {
			a.warnf(*f.Position, "NU5129", "%s is never imported, because there is no %s; rename it, or add that file", f.Path, want)
		}
	}
}

func (a *analysis) contentRules() {
	for i := range a.manifest.ContentFiles {
		rule := &a.manifest.ContentFiles[i]
		if rule.HasUnknownAction() {
			a.warnf(rule.Position, "", "'%s' is not a build action that NuGet knows, so restoring this package will fail", rule.BuildAction)
		}
		if !slices.ContainsFunc(a.files, func(f file) bool { return rule.Matches(f.Path) }) {
			a.warnf(rule.Position, "", "the contentFiles rule '%s' matches nothing; its path starts below contentFiles/ "+
				"in the package, as in cs/any/*.cs", rule.Include)
		}
	}
}

// collisions finds paths that cannot both be unpacked.
func (a *analysis) collisions() {
	seen := make(map[string]bool, len(a.files))
	a.warnAbout("", "these paths differ from another only in letter case, so they cannot be unpacked everywhere", func(f *file) bool {
		again := seen[f.lower]
		seen[f.lower] = true
		return again
	})
}
