package assets

import (
	"cmp"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

const notExcluded = "'$(ExcludeRestorePackageImports)' != 'true'"

// The order of sections in a file.
const (
	placeMultiTargeting = iota
	placeContent
	placeImports
	placePaths
)

// section is a group of MSBuild elements under conditions.
type section struct {
	tag       string
	place     int
	condition string
	lines     []string // of XML, indented from the section's own children
}

// generator gathers the two files that import what packages add to the build.
type generator struct {
	*Project
	userProfile    string
	props, targets []section
	imported       []string // for the outer build of several frameworks
}

// MSBuildFiles returns the .nuget.g.props and .nuget.g.targets files. userProfile is that environment variable.
func (p *Project) MSBuildFiles(success bool, userProfile string) (props, targets []byte) {
	g := generator{Project: p, userProfile: userProfile}
	for _, t := range p.SortedTargets() {
		if t.Runtime == "" {
			g.addTarget(t)
		}
	}
	return render(append(g.header(success), sorted(g.props)...)), render(sorted(g.targets))
}

func (g *generator) addTarget(t *Target) {
	uses, forTarget := t.inImportOrder(), ""
	isMultiTargeting := g.Spec.CrossTargeting || len(g.Spec.Targets) > 1
	if isMultiTargeting {
		forTarget = "'$(TargetFramework)' == '" + cmp.Or(t.Target.Alias, t.Target.Framework.ShortName()) + "' AND "
	}
	g.addImports(placeImports, forTarget, uses, func(use Use) []item { return use.build })
	paths := section{tag: "PropertyGroup", place: placePaths, condition: forTarget}
	for _, use := range uses {
		if t.hasPathProperty(use) {
			paths.lines = append(paths.lines, property("Pkg"+strings.ReplaceAll(use.ID, ".", "_"), use.Installed.Folder))
		}
		if !g.Spec.SkipContentFileWrite {
			g.addContent(use, forTarget)
		}
	}
	if g.props = append(g.props, paths); isMultiTargeting {
		g.addImports(placeMultiTargeting, "'$(TargetFramework)' == '' AND ", uses, g.notYetImported)
	}
}

func (t *Target) hasPathProperty(use Use) bool {
	d := t.Target.Dependency(use.ID)
	return use.info.hasTools || d != nil && d.GeneratePathProperty
}

func (g *generator) notYetImported(use Use) (fresh []item) {
	for _, it := range use.multiTargeting {
		if file := use.key + "/" + it.path; !slices.Contains(g.imported, file) {
			g.imported, fresh = append(g.imported, file), append(fresh, it)
		}
	}
	return fresh
}

func (g *generator) addImports(place int, condition string, uses []Use, items func(Use) []item) {
	props := section{tag: "ImportGroup", place: place, condition: condition}
	targets := props
	for _, use := range uses {
		for _, it := range items(use) {
			if !isImport(it) {
				continue
			}
			file := xmlfile.EscapeAttr(g.pathOf(use, it.path))
			line := `<Import Project="` + file + `" Condition="Exists('` + file + `')" />`
			if ordinal.HasSuffixFold(it.path, ".props") {
				props.lines = append(props.lines, line)
			} else {
				targets.lines = append(targets.lines, line)
			}
		}
	}
	g.props, g.targets = append(g.props, props), append(g.targets, targets)
}

func isImport(it item) bool {
	return ordinal.HasSuffixFold(it.path, ".props") || ordinal.HasSuffixFold(it.path, ".targets")
}

func (g *generator) pathOf(use Use, file string) string {
	full := filepath.Join(use.Installed.Folder, filepath.FromSlash(file))
	if rest, ok := strings.CutPrefix(full, g.Spec.PackagesPath); ok {
		return "$(NuGetPackageRoot)" + rest
	}
	return g.withProfile(full)
}

func (g *generator) withProfile(folder string) string {
	if g.userProfile != "" && ordinal.HasPrefixFold(folder, g.userProfile) {
		return "$(UserProfile)" + folder[len(g.userProfile):]
	}
	return folder
}

// addContent gives each language its own files, and the rest those for any language.
func (g *generator) addContent(use Use, forTarget string) {
	var languages []string
	for _, it := range use.content {
		if !slices.Contains(languages, it.language) {
			languages = append(languages, it.language)
		}
	}
	for _, language := range languages {
		s := section{tag: "ItemGroup", place: placeContent, condition: languageCondition(language, languages) + forTarget}
		for _, it := range use.content {
			if it.language == language && !isPlaceholder(it.path) && !ordinal.HasSuffixFold(it.path, ".pp") {
				s.lines = append(s.lines, g.contentLines(use, it)...)
			}
		}
		g.props = append(g.props, s)
	}
}

func languageCondition(language string, all []string) (condition string) {
	name := func(language string) string {
		return cmp.Or(map[string]string{"cs": "C#", "fs": "F#"}[language], strings.ToUpper(language))
	}
	if language != "any" {
		return "'$(Language)' == '" + name(language) + "' AND "
	}
	for _, other := range slices.Sorted(slices.Values(all)) {
		if other != "any" {
			condition += "'$(Language)' != '" + name(other) + "' AND "
		}
	}
	return condition
}

func (g *generator) contentLines(use Use, it contentItem) []string {
	file := xmlfile.EscapeAttr(g.pathOf(use, it.path))
	lines := []string{"<" + it.BuildAction + ` Include="` + file + `" Condition="Exists('` + file + `')">`}
	add := func(name, value string) {
		lines = append(lines, "  <"+name+">"+xmlfile.EscapeText(value)+"</"+name+">")
	}
	add("NuGetPackageId", use.ID)
	add("NuGetPackageVersion", use.Version.String())
	add("NuGetItemType", it.BuildAction)
	add("Pack", "false")
	if to := it.outputPath(); to != "" {
		add("CopyToOutputDirectory", "PreserveNewest")
		add("TargetPath", filepath.FromSlash(to))
		if folder, _ := path.Split(to); folder != "" {
			add("DestinationSubDirectory", filepath.FromSlash(folder))
		}
	}
	add("Private", propfunc.Text(it.CopyToOutput))
	add("Link", filepath.FromSlash(it.link()))
	return append(lines, "</"+it.BuildAction+">")
}

func (g *generator) header(success bool) []section {
	folders := g.packageFolders()
	roots := section{tag: "ItemGroup"}
	for _, folder := range folders {
		roots.lines = append(roots.lines, `<SourceRoot Include="`+xmlfile.EscapeAttr(filesearch.WithSeparator(folder))+`" />`)
	}
	return []section{{tag: "PropertyGroup", lines: []string{
		property("RestoreSuccess", propfunc.Text(success)),
		property("RestoreTool", "NuGet"),
		property("ProjectAssetsFile", "$(MSBuildThisFileDirectory)"+FileName),
		property("NuGetPackageRoot", g.withProfile(g.Spec.PackagesPath)),
		property("NuGetPackageFolders", strings.Join(folders, ";")),
		property("NuGetProjectStyle", string(g.Spec.Style)),
		property("NuGetToolVersion", toolVersion(g.Spec)),
	}}, roots}
}

func property(name, value string) string {
	return "<" + name + ` Condition=" '$(` + name + `)' == '' ">` + xmlfile.EscapeText(value) + "</" + name + ">"
}

func sorted(sections []section) []section {
	sections = slices.DeleteFunc(sections, func(s section) bool { return len(s.lines) == 0 })
	slices.SortStableFunc(sections, func(a, b section) int {
		return cmp.Or(a.place-b.place, ordinal.CompareFold(a.condition+notExcluded, b.condition+notExcluded))
	})
	return sections
}

func render(sections []section) []byte {
	newLine := textfile.NewLine()
	const usualSize = 3 << 10
	out := append(make([]byte, 0, usualSize), "\uFEFF"+`<?xml version="1.0" encoding="utf-8" standalone="no"?>`+newLine+
		`<Project ToolsVersion="14.0" xmlns="http://schemas.microsoft.com/developer/msbuild/2003"`...)
	if len(sections) == 0 {
		return append(out, " />"...)
	}
	out = append(out, '>')
	line := func(indent, text string) { out = append(append(append(out, newLine...), indent...), text...) }
	for _, s := range sections {
		line("  ", "<"+s.tag+` Condition=" `+xmlfile.EscapeAttr(s.condition)+notExcluded+` ">`)
		for _, text := range s.lines {
			line("    ", text)
		}
		line("  ", "</"+s.tag+">")
	}
	line("", "</Project>")
	return out
}

// inImportOrder returns the packages that add to the build, each after all that it depends on.
// NuGet takes the node with the fewest remaining dependants, the first by id in a tie, and then reverses the list.
func (t *Target) inImportOrder() []Use {
	var uses []Use
	for _, use := range t.Uses {
		if use.info != nil && t.IsFirst(use.Node) && (slices.ContainsFunc(use.build, isImport) || len(use.multiTargeting)+len(use.content) > 0 || t.hasPathProperty(use)) {
			uses = append(uses, use)
		}
	}
	if len(uses) < 2 {
		return uses
	}
	nodes := slices.DeleteFunc(append(slices.Clone(t.Nodes), t.Root), func(n *resolve.Node) bool { return !t.IsFirst(n) })
	slices.SortFunc(nodes, func(a, b *resolve.Node) int { return ordinal.CompareFold(a.ID, b.ID) })
	index := make([]int, len(t.Nodes)+1)
	for i, n := range nodes {
		index[n.Index] = i
	}
	dependants, turn := make([]int, len(nodes)), make([]int, len(nodes))
	count := func(n *resolve.Node, change int) {
		for _, e := range n.Edges {
			if child := t.FollowFirst(e); child != nil {
				dependants[index[child.Index]] += change
			}
		}
	}
	for _, n := range nodes {
		count(n, 1)
	}
	for taken := range nodes {
		next := slices.Index(dependants, 0)
		if next < 0 { // Only a cycle leaves none without dependants.
			next = slices.Index(dependants, slices.Min(dependants))
		}
		turn[next], dependants[next] = taken, math.MaxInt
		count(nodes[next], -1)
	}
	slices.SortFunc(uses, func(a, b Use) int { return turn[index[b.Index]] - turn[index[a.Index]] })
	return uses
}

// toolVersion is NuGet's own version, up to 7.0.0, where it stays.
func toolVersion(p *dgspec.Project) string {
	if p.NuGetVersion().Major() >= 7 {
		return "7.0.0"
	}
	return p.NuGetVersion().String()
}
