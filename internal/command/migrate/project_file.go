package migrate

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// webApplication is the project type of ASP.NET.
const webApplication = "349c5851-65df-11da-9384-00065b846f21"

func (c *conversion) warn(at diag.Position, format string, args ...any) {
	c.warnings = append(c.warnings, diag.Warningf(at, "", format, args...))
}

// reportLosses warns of what PackageReference does not do. The warnings are at the project, since the list is about to go.
func (c *conversion) reportLosses() {
	at := diag.In(c.File.Path)
	if kinds := c.Property("ProjectTypeGuids"); strings.Contains(strings.ToLower(kinds.Text()), webApplication) {
		c.warn(kinds.Position, "ASP.NET projects support PackageReference only in part: check the views, web.config and publishing.")
	}
	for _, e := range c.Entries {
		p := c.packages[e]
		// The usual script of an analyzer package only adds the analyzers, which restore now does.
		if script := p.InstallScript(c.Framework); script != "" && !p.Has("analyzers") {
			c.warn(at, "%s has the install script %s, which no longer runs. What it has done stays, but an update will not redo it.", e, script)
		}
		copied, transforms := p.Content(c.Framework)
		if len(copied) > 0 && p.Has("contentFiles") {
			c.warn(at, "%s now gives its contentFiles in place of its content. Delete the project's copies of %s.", e, diag.Few(copied))
		} else if len(copied) > 0 {
			c.warn(at, "%s has content, which is no longer copied or updated: %s. Keep the project's copies.", e, diag.Few(copied))
		}
		if len(transforms) > 0 {
			c.warn(at, "%s has transforms, which are no longer applied: %s. What they have done stays.", e, diag.Few(transforms))
		}
		if loose := looseAssemblies(p); len(loose) > 0 {
			c.warn(at, "%s has assemblies directly in lib, which are ignored once a framework's folder suits the project, "+
				"and outside the .NET Framework: %s.", e, diag.Few(loose))
		}
		if e.Allowed != nil && !e.Allowed.Satisfies(e.Version) {
			c.warn(at, "%s is outside its own allowedVersions %s, so that is not carried over.", e, e.Allowed.Original())
		}
	}
}

func looseAssemblies(p *classicrefs.Package) []string {
	return slices.DeleteFunc(slices.Clone(p.Files), func(file string) bool {
		return !strings.EqualFold(path.Dir(file), "lib") || !classicrefs.IsAssembly(file)
	})
}

// clean removes what packages have added to the project file. A path that restore has nothing in place of stays, with a warning.
func (c *conversion) clean() {
	for _, m := range c.Mentions {
		if !c.File.IsRemoved(m.Owner) && c.isReplaced(m) {
			c.carryOver(m)
			c.Remove(m.Owner)
		}
	}
	c.reportPaths()
	for _, itemType := range []string{"None", "Content"} {
		for _, item := range c.Items(itemType) {
			if strings.EqualFold(item.Attr("Include"), filepath.Base(c.List.Path)) {
				c.Remove(item)
			}
		}
	}
	if stamp := c.Property("NuGetPackageImportStamp"); stamp != nil {
		c.Remove(stamp)
	}
	if style := c.Property("RestoreProjectStyle"); strings.TrimSpace(style.Text()) != "" {
		c.File.Set(xmledit.Value{Element: style}, "PackageReference")
	}
}

// reportPaths warns of the paths into the packages folder that stay, once for each element.
func (c *conversion) reportPaths() {
	const stays = "stays, but restore no longer fills the packages folder"
	warned := map[*xmlfile.Element]bool{}
	for _, m := range c.Mentions {
		if !c.File.IsRemoved(m.Element) && !warned[m.Element] {
			c.warn(m.Position(), "this path into %s %s. Give the package's reference GeneratePathProperty=\"true\", and start the path with $(Pkg%s).",
				m.Folder, stays, strings.ReplaceAll(m.Entry.ID, ".", "_"))
		}
		warned[m.Element] = true
	}
	folder := "/" + strings.ToLower(filepath.Base(c.PackagesFolder)) + "/"
	for v := range c.File.Values() {
		text := strings.NewReplacer(`\`, "/", ")", "/").Replace(strings.ToLower(v.String()))
		if strings.Contains(text, folder) && !warned[v.Element] && !c.File.IsRemoved(v.Element) {
			warned[v.Element] = true
			c.warn(v.Position(), "this path %s, and packages.config does not list its package. Add a reference to that.", stays)
		}
	}
}

// isReplaced reports whether restore will do what a path into a package is there for.
func (c *conversion) isReplaced(m classicrefs.Mention) bool {
	p := c.packages[m.Entry]
	named := func(file string) bool { return strings.EqualFold(path.Base(file), path.Base(m.File())) }
	switch m.Kind {
	case classicrefs.HintPath:
		// If the nearest folder is a placeholder, the framework has the assembly. Restore does not look in subfolders.
		return m.IsIn("lib") && (len(p.In("lib", c.Framework)) == 0 && p.Suits(c.Framework) ||
			slices.ContainsFunc(p.Assemblies(c.Framework), func(file string) bool { return named(file) && strings.Count(file, "/") <= 2 }))
	case classicrefs.Import, classicrefs.Check:
		// An import of another file only counts if its path, and not just its condition, is in the package.
		isOwn := named(p.ID+".props") || named(p.ID+".targets")
		return m.IsIn("build") && isOwn && (m.Kind == classicrefs.Check || m.Attr == "Project")
	case classicrefs.Analyzer:
		return m.IsIn("analyzers")
	}
	return false
}

// carryOver keeps what a user has said of a reference, or warns that it cannot.
func (c *conversion) carryOver(m classicrefs.Mention) {
	name := path.Base(m.File())
	if m.IsStale() && m.Kind != classicrefs.Check {
		c.warn(diag.In(c.File.Path), "the project used %s from %s, and now gets the listed %s.", name, m.Folder, m.Entry)
	}
	if m.Kind != classicrefs.HintPath {
		return
	}
	if aliases := classicrefs.Metadata(m.Owner, "Aliases"); aliases != "" && aliases != "global" {
		if _, has := c.direct[m.Entry]; !has {
			c.direct[m.Entry] = "it has aliases"
		}
		c.aliases[m.Entry] = aliases
	}
	for _, lost := range [][2]string{{"Private", "False"}, {"EmbedInteropTypes", "True"}} {
		if strings.EqualFold(classicrefs.Metadata(m.Owner, lost[0]), lost[1]) {
			c.warn(diag.In(c.File.Path), "the reference to %s had %s=%s, which a PackageReference cannot say of one assembly.", name, lost[0], lost[1])
		}
	}
	if group := c.File.Parent(m.Owner); m.Owner.Attr("Condition")+group.Attr("Condition") != "" || c.File.Parent(group) != c.File.Root {
		c.warn(diag.In(c.File.Path), "the reference to %s had a condition, and the package now always applies.", name)
	}
}
