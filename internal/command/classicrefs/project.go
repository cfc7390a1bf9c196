// Package classicrefs knows what packages.config leaves in a project: the list, and the hint paths, imports and checks
// that point into the packages folder. It also says what NuGet would take from a package for such a project.
//
// It reads the project file as it is written, without evaluating it, since that is what migrate and update edit.
// What an imported file says of packages is not seen.
package classicrefs

import (
	"cmp"
	"errors"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// ChecksTarget is the target in which NuGet checks that the imported files exist.
const ChecksTarget = "EnsureNuGetPackageBuildImports"

// Project is a packages.config file and its project, ready to be edited.
type Project struct {
	List      *xmledit.Document
	File      *xmledit.Document // nil for a list without a project
	Framework framework.Framework
	Entries   []*Entry
	Mentions  []Mention
}

// Entry is a row of the list.
type Entry struct {
	ID          string
	Version     version.Version
	Allowed     *version.Range // nil without allowedVersions
	Development bool
	Element     *xmlfile.Element
}

func (e *Entry) String() string { return e.ID + " " + e.Version.Original() }

// Read reads a list and its project, whose path may be empty. If target is zero, the files say what the framework is.
func Read(listPath, projectPath string, target framework.Framework) (p *Project, err error) {
	p = &Project{Framework: target}
	if p.List, err = xmledit.Open(listPath); err != nil {
		return nil, err
	}
	if err := errors.Join(packagesconfig.Check(listPath, p.List.Original), p.readEntries()); err != nil {
		return nil, err
	}
	if projectPath != "" {
		if p.File, err = xmledit.Open(projectPath); err != nil {
			return nil, err
		}
		p.findMentions()
	}
	if !target.IsSpecific() {
		p.Framework = p.writtenFramework()
	}
	return p, nil
}

func (p *Project) readEntries() error {
	var mistakes []error
	for element := range p.List.Root.Named("package") {
		e := &Entry{ID: element.Attr("id"), Element: element}
		e.Development = strings.EqualFold(strings.TrimSpace(element.Attr("developmentDependency")), "true")
		// What does not parse is reported by packagesconfig.Check.
		e.Version, _ = version.Parse(element.Attr("version"))
		if allowed := element.Attr("allowedVersions"); allowed != "" {
			e.Allowed, _ = version.ParseRange(allowed)
		}
		if first := p.Entry(e.ID); first != nil && !first.Version.Equal(e.Version) {
			mistakes = append(mistakes, diag.Errorf(element.Position, "", "%s is listed in two versions, here and on line %d. Remove one.", e.ID, first.Element.Position.Line))
		}
		p.Entries = append(p.Entries, e)
	}
	return errors.Join(mistakes...)
}

// Entry returns the row of a package, or nil.
func (p *Project) Entry(id string) *Entry {
	for _, e := range p.Entries {
		if strings.EqualFold(e.ID, id) {
			return e
		}
	}
	return nil
}

// writtenFramework is for a project that cannot be evaluated, often because it imports what only Visual Studio has.
func (p *Project) writtenFramework() framework.Framework {
	if v, ok := framework.ParseVersion(p.Property("TargetFrameworkVersion").Text()); ok && p.Property("TargetFrameworkIdentifier") == nil &&
		p.Property("TargetFrameworkProfile").Text() == "" {
		return framework.New(framework.NetFramework, v)
	}
	for _, e := range p.Entries {
		if f := framework.Parse(e.Element.Attr("targetFramework")); f.IsSpecific() {
			return f
		}
	}
	return framework.Any
}

// Property returns the first element of the project file that sets a property, or nil.
func (p *Project) Property(name string) *xmlfile.Element {
	if p.File == nil {
		return nil
	}
	for group := range p.File.Root.Named("PropertyGroup") {
		if found := group.Child(name); found != nil {
			return found
		}
	}
	return nil
}

// Items returns the project file's items of a type, outside targets.
func (p *Project) Items(itemType string) []*xmlfile.Element { return Items(p.File, itemType) }

// Items returns a file's items of a type, whatever their conditions, apart from those in targets.
func Items(file *xmledit.Document, itemType string) (items []*xmlfile.Element) {
	for e := range file.Elements() {
		group := file.Parent(e)
		if strings.EqualFold(e.Name, itemType) && group != nil && group.Name == "ItemGroup" && file.Parent(group).Name != "Target" {
			items = append(items, e)
		}
	}
	return items
}

// Remove removes an element of the project file, and the group or the target of checks that it leaves empty.
func (p *Project) Remove(e *xmlfile.Element) {
	p.File.Remove(e)
	switch parent := p.File.Parent(e); parent.Name {
	case "ItemGroup", "ImportGroup", "PropertyGroup":
		if p.File.IsEmptied(parent) {
			p.Remove(parent)
		}
	case "Target":
		// The message that the checks share is of no use without them.
		for _, child := range parent.Children {
			if !p.File.IsRemoved(child) && (len(child.Children) != 1 || child.Child("ErrorText") == nil) {
				return
			}
		}
		if name := parent.Attr("Name"); strings.HasPrefix(name, "Ensure") && !p.isNeeded(name) {
			p.File.Remove(parent)
		}
	}
}

// isNeeded reports whether the project file names a target anywhere but in its definition.
func (p *Project) isNeeded(target string) bool {
	for v := range p.File.Values() {
		if v.Attr != "Name" && strings.Contains(v.String(), target) {
			return true
		}
	}
	return false
}

// AddItems adds an item group of its own: after the last one with references, or else after the last of any kind,
// or else before the language's targets are imported.
func (p *Project) AddItems(items ...xmledit.Node) {
	if len(items) == 0 {
		return
	}
	var references, last, targets *xmlfile.Element
	for _, e := range p.File.Root.Children {
		switch imported := strings.ToLower(e.Attr("Project")); {
		case e.Name == "ItemGroup" && cmp.Or(e.Child("Reference"), e.Child("ProjectReference")) != nil:
			references = e
		case e.Name == "ItemGroup":
			last = e
		case e.Name == "Import" && strings.HasSuffix(imported, ".targets") && strings.Contains(imported, "microsoft."):
			targets = cmp.Or(targets, e)
		}
	}
	switch group := (xmledit.Node{Name: "ItemGroup", Children: items}); {
	case cmp.Or(references, last) != nil:
		p.File.InsertAfter(cmp.Or(references, last), group)
	case targets != nil:
		p.File.InsertBefore(targets, group)
	default:
		p.File.Append(p.File.Root, group)
	}
}
