package update

import (
	"bytes"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/packing/assembly"
)

// rewiring points a project file at the new versions of its packages. What stays is edited in place, where nuget.exe
// removes and adds it, so conditions, metadata and order are kept.
type rewiring struct {
	*classic
	// stale are the elements that are left as they are, with a path into another version.
	stale map[*xmlfile.Element]bool
	// present holds the names of the assemblies and imports that the project has, in lower case.
	present    map[string]bool
	identities []*assembly.Info // of the new assemblies
}

func (c *classic) rewire(moves []move) error {
	w := &rewiring{classic: c, stale: map[*xmlfile.Element]bool{}, present: map[string]bool{}}
	gone := w.setStaleAside(moves)
	for _, m := range c.Mentions {
		at := slices.IndexFunc(moves, func(mv move) bool { return mv.entry == m.Entry })
		if at >= 0 && !w.follow(m, moves[at]) {
			gone = append(gone, m.Owner)
		} else if m.Kind == classicrefs.HintPath || m.Kind == classicrefs.Import {
			w.present[strings.ToLower(path.Base(m.File()))] = true
		}
	}
	var references, checks []xmledit.Node
	for _, m := range moves {
		added, replaced := w.newReferences(m)
		references, gone, checks = append(references, added...), append(gone, replaced...), append(checks, w.addImports(m)...)
		w.warnOfContent(m)
	}
	w.addReferences(references)
	w.addChecks(checks)
	// Last, so that a group that has got something new is not taken for empty.
	for _, e := range gone {
		c.Remove(e)
	}
	return w.redirectBindings()
}

func sameName(file string) func(string) bool {
	return func(other string) bool { return strings.EqualFold(path.Base(other), path.Base(file)) }
}

// follow points a path at the new version. It reports false if that has nothing in its place.
func (w *rewiring) follow(m classicrefs.Mention, mv move) bool {
	var successors []string
	switch {
	case m.Kind == classicrefs.HintPath && m.IsIn("lib"):
		successors = mv.to.Assemblies(w.Framework)
	case (m.Kind == classicrefs.Import || m.Kind == classicrefs.Check) && m.IsIn("build"):
		successors = mv.to.Imports(w.Framework)
	case m.Kind == classicrefs.Analyzer && !mv.to.Has(m.File()):
		successors = slices.DeleteFunc(slices.Clone(mv.to.Files), func(file string) bool { return !ordinal.HasPrefixFold(file, "analyzers/") })
	}
	file, at := m.File(), slices.IndexFunc(successors, sameName(m.File()))
	switch {
	case mv.to.Has(file) && w.isChosenByHand(m, mv):
	case at >= 0:
		file = successors[at]
	case w.wasAdded(m, mv):
		return false
	case !mv.to.Has(file) && !mv.to.Has(strings.Fields(file + " .")[0]) && !strings.ContainsAny(file, "$*@%"):
		w.warn(m.Position(), "%s has no %s. Correct this path.", mv.to, file)
	}
	rest := m.Rest
	if !strings.EqualFold(file, m.File()) {
		rest = m.Rest[:1] + strings.ReplaceAll(propfunc.Escape(file), "/", m.Rest[:1])
	}
	// With the character before it, the folder is not taken for the end of another's name.
	before := m.Prefix[len(m.Prefix)-1:]
	w.File.Replace(m.Value, before+m.Folder+m.Rest, before+mv.to.Folder()+rest)
	if m.Kind == classicrefs.HintPath && m.Attr != "Include" {
		w.rename(m.Owner, w.identify(mv.to, file))
	}
	return true
}

// isChosenByHand reports whether the project has several hint paths to one assembly, as for several frameworks.
func (w *rewiring) isChosenByHand(m classicrefs.Mention, mv move) bool {
	return m.Kind == classicrefs.HintPath && slices.ContainsFunc(w.Mentions, func(other classicrefs.Mention) bool {
		return other.Entry == mv.entry && other.Kind == m.Kind && other.File() != m.File() && sameName(m.File())(other.File())
	})
}

// wasAdded reports whether a path without a successor came with the old version, and so goes with it.
func (w *rewiring) wasAdded(m classicrefs.Mention, mv move) bool {
	named := sameName(m.File())
	switch m.Kind {
	case classicrefs.HintPath:
		return m.IsIn("lib") && (!mv.to.Has(m.File()) || mv.from != nil && slices.ContainsFunc(mv.from.Assemblies(w.Framework), named))
	case classicrefs.Import, classicrefs.Check:
		return m.IsIn("build") && (m.Kind == classicrefs.Check || m.Attr == "Project") && (named(mv.to.ID+".props") || named(mv.to.ID+".targets"))
	case classicrefs.Analyzer:
		return !mv.to.Has(m.File()) && !strings.Contains(m.File(), "*")
	}
	return false
}

// pathTo spells the path of a package's file as the project spells the others.
func (w *rewiring) pathTo(p *classicrefs.Package, file string) string {
	prefix, err := filepath.Rel(filepath.Dir(w.File.Path), w.PackagesFolder)
	if err != nil {
		prefix = w.PackagesFolder // on another drive
	}
	prefix, slash := strings.ReplaceAll(propfunc.Escape(prefix), "/", `\`)+`\`, `\`
	for _, m := range w.Mentions {
		if (m.Kind == classicrefs.HintPath || m.Attr == "Project") && m.Rest != "" {
			prefix, slash = m.Prefix, m.Rest[:1]
			break
		}
	}
	return prefix + strings.ReplaceAll(propfunc.Escape(p.Folder()+"/"+file), "/", slash)
}

// referenceTo returns the project's reference to an assembly that is no path into a package, or nil.
func (w *rewiring) referenceTo(name string) *xmlfile.Element {
	for _, item := range w.Items("Reference") {
		own, _, _ := strings.Cut(item.Attr("Include"), ",")
		if strings.EqualFold(strings.TrimSpace(own), name) && !w.stale[item] && !slices.ContainsFunc(w.Mentions, func(m classicrefs.Mention) bool { return m.Owner == item }) {
			return item
		}
	}
	return nil
}

// newReferences returns those that a version brings, and the plain ones of the same names that they replace.
func (w *rewiring) newReferences(m move) (added []xmledit.Node, replaced []*xmlfile.Element) {
	for _, file := range m.to.Assemblies(w.Framework) {
		name := strings.TrimSuffix(path.Base(file), path.Ext(file))
		own := w.referenceTo(name)
		if w.present[strings.ToLower(path.Base(file))] || own != nil && m.from != nil && slices.ContainsFunc(m.from.Assemblies(w.Framework), sameName(file)) {
			continue // The user has put another in the place of the package's.
		}
		if w.present[strings.ToLower(path.Base(file))] = true; own != nil {
			replaced = append(replaced, own)
		}
		added = append(added, xmledit.Node{
			Name: "Reference", Attrs: []string{"Include", propfunc.Escape(fullName(name, w.identify(m.to, file)))},
			Children: []xmledit.Node{{Name: "HintPath", Text: w.pathTo(m.to, file)}},
		})
	}
	builtIn, _ := m.to.FrameworkAssemblies.Nearest(w.Framework)
	for _, name := range builtIn {
		if file := strings.ToLower(name) + ".dll"; !w.present[file] && w.referenceTo(name) == nil && !strings.EqualFold(name, "mscorlib") {
			w.present[file], added = true, append(added, xmledit.Node{Name: "Reference", Attrs: []string{"Include", propfunc.Escape(name)}})
		}
	}
	return added, replaced
}

// addReferences puts each in its place in the alphabet, in the first group of references that has no condition.
func (w *rewiring) addReferences(references []xmledit.Node) {
	slices.SortFunc(references, func(a, b xmledit.Node) int { return ordinal.CompareFold(a.Attrs[1], b.Attrs[1]) })
	for group := range w.File.Root.Named("ItemGroup") {
		if group.Child("Reference") == nil || group.Attr("Condition") != "" {
			continue
		}
		for _, node := range references {
			next := slices.IndexFunc(group.Children, func(e *xmlfile.Element) bool {
				return e.Name == "Reference" && ordinal.CompareFold(e.Attr("Include"), node.Attrs[1]) > 0
			})
			if next >= 0 {
				w.File.InsertBefore(group.Children[next], node)
			} else {
				w.File.Append(group, node)
			}
		}
		return
	}
	w.AddItems(references...)
}

// addImports returns the checks for the imports that it has added.
func (w *rewiring) addImports(m move) (checks []xmledit.Node) {
	for _, file := range m.to.Imports(w.Framework) {
		if w.present[strings.ToLower(path.Base(file))] {
			continue
		}
		at, root := w.pathTo(m.to, file), w.File.Root
		node := xmledit.Node{Name: "Import", Attrs: []string{"Project", at, "Condition", "Exists('" + at + "')"}}
		if ordinal.HasSuffixFold(file, ".props") && len(root.Children) > 0 {
			w.File.InsertBefore(root.Children[0], node)
		} else {
			w.File.Append(root, node)
		}
		checks = append(checks, xmledit.Node{Name: "Error", Attrs: []string{
			"Condition", "!Exists('" + at + "')", "Text", "$([System.String]::Format('$(ErrorText)', '" + at + "'))",
		}})
	}
	return checks
}

func (w *rewiring) addChecks(checks []xmledit.Node) {
	if len(checks) == 0 {
		return
	}
	for target := range w.File.Root.Named("Target") {
		if target.Attr("Name") == classicrefs.ChecksTarget {
			w.File.Append(target, checks...)
			return
		}
	}
	message := xmledit.Node{Name: "ErrorText", Text: "The file {0} of a NuGet package is missing. Restore the project's packages."}
	w.File.Append(w.File.Root, xmledit.Node{
		Name: "Target", Attrs: []string{"Name", classicrefs.ChecksTarget, "BeforeTargets", "PrepareForBuild"},
		Children: append([]xmledit.Node{{Name: "PropertyGroup", Children: []xmledit.Node{message}}}, checks...),
	})
}

// warnOfContent names what only Visual Studio or nuget.exe would put into the project, if it differs from the old version's.
func (w *rewiring) warnOfContent(m move) {
	copied, transforms := m.to.Content(w.Framework)
	files := slices.Concat(copied, transforms)
	if script := m.to.InstallScript(w.Framework); script != "" {
		files = append(files, script)
	}
	for _, file := range m.to.Files {
		isReferenced := func(mention classicrefs.Mention) bool {
			return mention.Entry == m.entry && sameName(file)(mention.File())
		}
		if ordinal.HasPrefixFold(file, "analyzers/") && classicrefs.IsAssembly(file) && !slices.ContainsFunc(w.Mentions, isReferenced) && (m.from == nil || !m.from.Has(file)) {
			files = append(files, file)
		}
	}
	files = slices.DeleteFunc(files, func(file string) bool {
		return m.from != nil && m.from.Has(file) && bytes.Equal(m.from.ReadFile(file), m.to.ReadFile(file))
	})
	if len(files) > 0 {
		w.warn(diag.In(w.File.Path), "%s has new or changed content, transforms, analyzers or scripts, which are not applied: %s. "+
			"Take what you need from %s.", m.to, diag.Few(files), filepath.Join(w.PackagesFolder, m.to.Folder()))
	}
}
