package assets

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
)

// placeholder is the file that keeps an empty folder in a package.
const placeholder = "_._"

// role is what the files of a folder are for, by NuGet's conventions.
type role int

const (
	refAssemblies role = iota
	libAssemblies      // lib, to compile against
	runAssemblies      // lib and runtimes/*/lib
	satellites
	nativeFiles
	embedded
	buildFiles
	transitiveBuildFiles
	multiTargetingFiles
	contentFiles
	roleCount
)

// group is the files of one role for one framework. It may have none: an empty group still wins over a farther one.
type group struct {
	framework framework.Framework
	variant   string // the runtime, or for content the language
	files     []string
}

// contents is a package's files, sorted into groups.
type contents struct {
	files  []string
	groups [roleCount][]*group
}

func classify(files []string) *contents {
	c := &contents{files: files}
	for _, file := range files {
		c.add(file)
		if rest, ok := strings.CutPrefix(file, "lib/contract"); ok {
			c.add("ref/any" + rest)
		}
	}
	return c
}

func (c *contents) add(file string) {
	top, rest, inFolder := strings.Cut(file, "/")
	if !inFolder {
		return
	}
	second, tail, _ := strings.Cut(rest, "/")
	switch strings.ToLower(top) {
	case "lib":
		c.addLibrary(file, "", rest)
	case "runtimes":
		c.addForRuntime(file, second, tail)
	case "ref":
		c.put(refAssemblies, second, "", tail, file, isAssembly)
	case "embed":
		c.put(embedded, second, "", tail, file, isAssembly)
	case "build":
		c.addBuildFile(buildFiles, file, rest)
	case "buildtransitive":
		c.addBuildFile(transitiveBuildFiles, file, rest)
	case "buildmultitargeting", "buildcrosstargeting":
		if tail == "" {
			c.addBuildFile(multiTargetingFiles, file, rest)
		}
	case "contentfiles":
		if name, inner, _ := strings.Cut(tail, "/"); inner != "" && isLanguage(second) {
			c.group(contentFiles, framework.ParseFolder(name), strings.ToLower(second)).add(file)
		}
	}
}

func (c *contents) addLibrary(file, runtime, rest string) {
	name, tail, inFolder := strings.Cut(rest, "/")
	if !inFolder && runtime == "" && isAssembly(rest) {
		name, tail = "net", rest
	}
	c.put(runAssemblies, name, runtime, tail, file, isAssembly)
	if runtime == "" {
		c.put(libAssemblies, name, "", tail, file, isAssembly)
	}
	if locale, inner, _ := strings.Cut(tail, "/"); isLocale(locale) {
		c.put(satellites, name, runtime, inner, file, isSatellite)
	}
}

func (c *contents) addForRuntime(file, runtime, rest string) {
	kind, rest, _ := strings.Cut(rest, "/")
	switch strings.ToLower(kind) {
	case "lib":
		c.addLibrary(file, runtime, rest)
	case "native":
		if rest != "" {
			c.group(nativeFiles, framework.Any, runtime).add(file)
		}
	case "nativeassets":
		name, tail, _ := strings.Cut(rest, "/")
		c.put(nativeFiles, name, runtime, tail, file, func(string) bool { return true })
	}
}

func (c *contents) addBuildFile(r role, file, rest string) {
	if name, tail, _ := strings.Cut(rest, "/"); isBuildFile(rest) {
		c.group(r, framework.Any, "").add(file)
	} else if isBuildFile(tail) {
		c.put(r, name, "", tail, file, isBuildFile)
	}
}

// put makes the group of a framework's folder, and adds the file if its name within that folder counts.
func (c *contents) put(r role, folder, runtime, name, file string, counts func(string) bool) {
	if name == "" {
		return
	}
	if folder == "any" {
		folder = "dotnet"
	}
	if g := c.group(r, framework.ParseFolder(folder), runtime); counts(name) {
		g.add(file)
	}
}

func (c *contents) group(r role, f framework.Framework, variant string) *group {
	for _, g := range slices.Backward(c.groups[r]) {
		if g.framework == f && g.variant == variant {
			return g
		}
	}
	g := &group{framework: f, variant: variant}
	c.groups[r] = append(c.groups[r], g)
	return g
}

func (g *group) add(file string) { g.files = append(g.files, file) }

func hasExtension(name string, extensions ...string) bool {
	return name == placeholder || !strings.Contains(name, "/") &&
		slices.ContainsFunc(extensions, func(extension string) bool { return ordinal.HasSuffixFold(name, extension) })
}

func isAssembly(name string) bool  { return hasExtension(name, ".dll", ".winmd", ".exe") }
func isSatellite(name string) bool { return hasExtension(name, ".resources.dll") }
func isBuildFile(name string) bool { return hasExtension(name, ".props", ".targets") }

func isPlaceholder(file string) bool { return strings.HasSuffix(file, "/"+placeholder) }

func isLocale(name string) bool {
	return len(name) == 2 || len(name) == 3 || len(name) >= 4 && name[2] == '-' || len(name) >= 5 && name[3] == '-'
}

func isLanguage(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// related lists the endings of the files that accompany an assembly, such as .pdb;.xml.
func (c *contents) related(assembly string) string {
	stem := strings.TrimSuffix(assembly, path.Ext(assembly))
	var endings []string
	start, _ := slices.BinarySearch(c.files, stem+".")
	for _, file := range c.files[start:] {
		if !strings.HasPrefix(file, stem+".") {
			break
		}
		if file != assembly && !isAssembly(path.Base(file)) {
			endings = append(endings, file[len(stem):])
		}
	}
	slices.SortFunc(endings, ordinal.CompareCulture)
	return strings.Join(endings, ";")
}

// audience is whom assets are chosen for.
type audience struct {
	framework framework.Framework
	runtime   string
	runtimes  *rid.Graph
}

// best returns the nearest group: one for the runtime if any suits, and otherwise one for no runtime.
func (a audience) best(groups []*group) *group {
	var forRuntime, forAll *group
	for _, g := range groups {
		switch {
		case !suits(a.framework, g.framework):
		case g.variant == "":
			forAll = a.nearer(forAll, g)
		case a.runtime != "" && a.runtimes.Compatible(a.runtime, g.variant):
			forRuntime = a.nearer(forRuntime, g)
		}
	}
	return cmp.Or(forRuntime, forAll)
}

func suits(project, candidate framework.Framework) bool {
	return candidate == framework.Any || project != framework.Any && framework.Compatible(project, candidate)
}

// nearer decides by framework first, and keeps held in a tie.
func (a audience) nearer(held, other *group) *group {
	if held == nil {
		return other
	}
	keeps, yields := suits(held.framework, other.framework), suits(other.framework, held.framework)
	switch {
	case held.framework == other.framework:
		keeps, yields = a.runtimes.Compatible(held.variant, other.variant), a.runtimes.Compatible(other.variant, held.variant)
	case keeps == yields:
		keeps, yields = false, framework.Nearest(a.framework, []framework.Framework{held.framework, other.framework}) == 1
	}
	if yields && !keeps {
		return other
	}
	return held
}

// nearestOfEach returns the nearest group of each runtime or language.
func nearestOfEach(groups []*group, frameworks []framework.Framework) (chosen []*group) {
	var done []string
	for _, first := range groups {
		if first.variant == "" || slices.Contains(done, first.variant) {
			continue
		}
		done = append(done, first.variant)
		var rivals nuspec.Groups[*group]
		for _, g := range groups {
			if g.variant == first.variant {
				rivals = append(rivals, nuspec.Group[*group]{Framework: g.framework, Items: []*group{g}})
			}
		}
		winner, _ := rivals.NearestOf(frameworks)
		chosen = append(chosen, winner...)
	}
	return chosen
}
