package add

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/command/projectedit"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/project"
)

// developmentMetadata keeps a development dependency out of the compiler's references and of the project's own package.
func developmentMetadata() []xmledit.Node {
	return []xmledit.Node{
		{Name: "IncludeAssets", Text: "runtime; build; native; contentfiles; analyzers; buildtransitive"},
		{Name: "PrivateAssets", Text: "all"},
	}
}

// editor turns additions into edits of the files as they are on disk.
type editor struct {
	project    *projectedit.Project
	files      changeset.Documents
	items      newItems
	versions   map[diag.Position]string // that were set
	references []projectedit.Reference
	notices    []*diag.Diagnostic
}

func (e *editor) write(additions []*addition) (changeset.Set, error) {
	e.versions = map[diag.Position]string{}
	var failures []error
	for _, a := range additions {
		failures = append(failures, e.writeOne(a))
	}
	if err := errors.Join(append(failures, e.items.insert(e.files))...); err != nil {
		return nil, err
	}
	return e.files.Changes()
}

func (e *editor) writeOne(a *addition) error {
	existing := a.references()
	done := projectedit.Reference{ID: a.ID, Action: projectedit.Kept, Version: a.version}
	changed, err := e.changeExisting(a, existing)
	if err != nil {
		return err
	} else if changed {
		done.Action = projectedit.Changed
	}
	lacks := func(t project.WrittenItems) bool {
		return !slices.ContainsFunc(t.References, func(item project.WrittenItem) bool { return strings.EqualFold(item.ID, a.ID) })
	}
	switch {
	case len(a.targets) < len(e.project.Targets):
		done.Frameworks = namesOf(a.targets)
		for _, t := range a.targets {
			if lacks(t) {
				e.items.add(e.project.Path, "'$(TargetFramework)' == '"+t.Alias+"'", a.item())
				done.Action = projectedit.Added
			}
		}
	case len(existing) == 0:
		e.items.add(e.project.Path, "", a.item())
		done.Action = projectedit.Added
	case slices.ContainsFunc(a.targets, lacks): // As in dotnet, the user's conditions stand.
		done.Frameworks = namesOf(slices.DeleteFunc(slices.Clone(a.targets), lacks))
	}
	e.references = append(e.references, done)
	return nil
}

func (a *addition) item() xmledit.Node {
	item := xmledit.Node{Name: "PackageReference", Attrs: []string{"Include", a.ID}}
	if a.centralFile() == "" {
		item.Attrs = append(item.Attrs, "Version", a.version)
	}
	if a.isDevelopment {
		item.Children = developmentMetadata()
	}
	return item
}

// changeExisting brings the references that the project has, and the central version, up to date.
func (e *editor) changeExisting(a *addition, existing []project.WrittenItem) (changed bool, err error) {
	isCentral := a.centralFile() != ""
	// A central version moves only if the user names a version.
	moves := func(item project.WrittenItem) bool {
		return item.Version != a.version && (!isCentral || a.Versions != nil || item.Version == "")
	}
	usesCentral := isCentral && len(existing) == 0
	var moving []project.WrittenItem
	for i, reference := range existing {
		if err := e.project.CheckOwn(reference); err != nil {
			return false, err
		}
		if isCentral && reference.Version == "" {
			usesCentral = true
		} else if moves(reference) {
			moving = append(moving, reference)
		}
		isRepeat := slices.ContainsFunc(existing[:i], func(other project.WrittenItem) bool { return other.At == reference.At })
		if a.isDevelopment && !reference.SetsAssets && !isRepeat {
			file, element, err := e.soleItem(reference)
			if err != nil {
				return false, err
			}
			file.Append(element, developmentMetadata()...)
			changed = true
		}
	}
	if central := a.centralVersions(); usesCentral && len(central) == 0 {
		e.items.add(a.centralFile(), "", xmledit.Node{Name: "PackageVersion", Attrs: []string{"Include", a.ID, "Version", a.version}})
		changed = true
	} else if usesCentral {
		moving = append(moving, slices.DeleteFunc(central, func(item project.WrittenItem) bool { return !moves(item) })...)
	}
	for _, item := range moving {
		if err := e.setVersion(item, a.version); err != nil {
			return false, err
		}
	}
	return changed || len(moving) > 0, nil
}

// setVersion replaces the text where a version is written, even if that is a property, which other packages may use too.
func (e *editor) setVersion(item project.WrittenItem, text string) error {
	at := cmp.Or(item.VersionAt, item.At)
	if e.versions[at] == text {
		return nil
	}
	e.versions[at] = text
	file, element, err := e.soleItem(item)
	if err != nil {
		return err
	}
	if item.VersionAt.Line == 0 {
		file.AddAttr(element, "Version", text)
		return nil
	}
	if file, err = e.files.Open(at.File); err != nil {
		return err
	}
	value, ok := file.At(at)
	if !ok || !isOnlyFor(file, value, item.ID) {
		return diag.Errorf(at, "", "the version of %s cannot be changed here without changing that of other packages. Edit it by hand.", item.ID)
	}
	if old := value.String(); old == "" && value.Attr == "" {
		file.InsertBefore(value.Element, xmledit.Node{Name: value.Element.Name, Text: text})
		file.Remove(value.Element)
	} else if file.Set(value, text); strings.Contains(old, "$(") {
		e.notices = append(e.notices, diag.Warningf(at, "", "%s replaces %s. To change a property instead, use `nugettask update`.", text, old))
	}
	if at.File != e.project.Path {
		e.notices = append(e.notices, diag.Infof(diag.Position{}, "%s %s is set in %s, so other projects may get it too.", item.ID, text, filepath.Base(at.File)))
	}
	return nil
}

// isOnlyFor reports whether a value is metadata of an item that names one package. It is not in an item definition or an Update of several.
func isOnlyFor(file *xmledit.Document, value xmledit.Value, id string) bool {
	item := value.Element
	if value.Attr == "" {
		item = file.Parent(item)
	}
	return item.Attr("Include") != "" || strings.EqualFold(strings.TrimSpace(item.Attr("Update")), id)
}

// soleItem returns the element of an item, unless that names other packages too.
func (e *editor) soleItem(item project.WrittenItem) (*xmledit.Document, *xmlfile.Element, error) {
	if item.At.Line == 0 {
		return nil, nil, e.project.CheckOwn(item)
	}
	file, err := e.files.Open(item.At.File)
	if err != nil {
		return nil, nil, err
	}
	for _, element := range slices.Concat(classicrefs.Items(file, "PackageReference"), classicrefs.Items(file, "PackageVersion")) {
		if include := strings.Trim(element.Attr("Include"), "; \t\r\n"); element.Position == item.At && !strings.ContainsAny(include, ";@") {
			return file, element, nil
		}
	}
	return nil, nil, diag.Errorf(item.At, "", "this item is for other packages as well as %s. Edit it by hand.", item.ID)
}
