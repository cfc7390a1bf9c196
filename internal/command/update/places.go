package update

import (
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// place is where a version is written. Several projects may share it, and by way of a property several packages.
type place struct {
	file     *xmledit.Document
	value    xmledit.Value
	current  *version.Range
	computed string // why it cannot be edited, if so
	uses     []use
	isTarget bool

	// What dry runs of the restore have shown.
	floor    version.Version
	ceilings []*version.Range
	refused  []version.Version
	heldBy   string

	chosen version.Version // zero if it stays
}

// use is one package of one project for one framework.
type use struct {
	useKey
	name   string // the id as written
	reader *workspace.PackageReader
	isUsed bool // false for a central version that the project does not get
	named  bool
}

type useKey struct {
	project   string
	framework framework.Framework
	id        string // in lower case
}

// places is all that the projects have.
type places struct {
	all   []*place
	byUse map[useKey]*place
	byKey map[placeKey]*place
	files changeset.Documents
}

// placeKey has the value, because a computed version may differ between projects.
type placeKey struct {
	at    diag.Position
	value string
}

func (r *run) findPlaces() (*places, error) {
	found := &places{byUse: map[useKey]*place{}, byKey: map[placeKey]*place{}, files: changeset.Documents{}}
	var failures []error
	for _, p := range r.workspace.Projects {
		switch {
		case p.PackagesConfig != "":
		case p.Err != nil && p.Named:
			failures = append(failures, p.Err)
		case p.Versions != nil:
			failures = append(failures, r.addPlaces(found, p))
		case p.Named:
			failures = append(failures, diag.Errorf(diag.In(r.workspace.Input), "", "a graph file cannot be updated. Name the project or the solution."))
		}
	}
	return found, errors.Join(failures...)
}

func (r *run) addPlaces(found *places, p *inspect.Project) error {
	written, err := p.Versions()
	if err != nil {
		r.warn(diag.In(p.Path), "the project's versions are left as they are, because they cannot be worked out: %v", err)
		return nil
	}
	reader, err := r.workspace.ReaderFor(p)
	if err != nil {
		return err
	}
	for _, w := range written {
		at, err := found.placeOf(w)
		if err != nil {
			return err
		}
		u := use{useKey{p.Path, w.Framework, strings.ToLower(w.ID)}, w.ID, reader, !w.Unreferenced, p.Named}
		// An override comes first, and hides the central version.
		if at.uses = append(at.uses, u); found.byUse[u.useKey] == nil {
			found.byUse[u.useKey] = at
		}
		r.found[u.id] = r.found[u.id] || p.Named
	}
	return nil
}

// placeOf follows a version that is nothing but a property to where that is set.
func (ps *places) placeOf(w project.WrittenVersion) (*place, error) {
	const maxProperties = 16
	p := &place{}
	var err error
	if p.current, err = version.ParseRange(w.Value); err != nil {
		return nil, diag.Errorf(w.Position, "", "the version %q of %s is not a version or a range.", w.Value, w.ID)
	}
	for at, step := w.Position, 0; ; step++ {
		if p.file, p.value, err = ps.valueAt(at); err != nil {
			return nil, err
		}
		text := strings.TrimSpace(p.value.String())
		if text == w.Value {
			break
		}
		name := strings.TrimSuffix(strings.TrimPrefix(text, "$("), ")")
		if _, at = w.Property(name); "$("+name+")" != text || at.Line == 0 || step == maxProperties || isOwnVersion(name) {
			p.computed = text
			break
		}
	}
	key := placeKey{p.value.Position(), w.Value}
	if ps.byKey[key] == nil {
		ps.byKey[key], ps.all = p, append(ps.all, p)
	}
	return ps.byKey[key], nil
}

// isOwnVersion reports whether a property is the version of the project itself, which is not ours to change.
func isOwnVersion(property string) bool {
	return slices.Contains([]string{"version", "versionprefix", "packageversion", "assemblyversion", "fileversion"}, strings.ToLower(property))
}

func (ps *places) valueAt(at diag.Position) (*xmledit.Document, xmledit.Value, error) {
	file, err := ps.files.Open(at.File)
	if err != nil {
		return nil, xmledit.Value{}, err
	}
	value, ok := file.At(at)
	if !ok {
		return nil, value, diag.Errorf(at, "", "the version cannot be edited here. If the file has just changed, run the command again.")
	}
	return file, value, nil
}

// isFixed says why a version is not moved unless --version asks, or "".
func (p *place) isFixed() string {
	switch {
	case p.computed != "":
		return "the computed version " + p.computed
	case p.current.IsFloating():
		return "the floating version " + p.current.Original()
	case p.current.IsExact() || !p.current.MinInclusive:
		return "the range " + p.current.Original()
	}
	return ""
}

// text returns what to write for the chosen version. A range keeps its upper bound and its spelling.
func (p *place) text() string {
	old := strings.TrimSpace(p.value.String())
	lower, upper, isRange := strings.Cut(old, ",")
	switch {
	case p.current.IsExact():
		return "[" + p.chosen.String() + "]"
	case !isRange:
		return p.chosen.String()
	}
	bound := strings.TrimSpace(lower[1:])
	return "[" + strings.Replace(lower[1:], bound, p.chosen.String(), 1) + "," + upper
}

// packages returns one use for each package and set of sources.
func (p *place) packages() (distinct []use) {
	for _, u := range p.uses {
		if !slices.ContainsFunc(distinct, func(known use) bool { return known.id == u.id && known.reader == u.reader }) {
			distinct = append(distinct, u)
		}
	}
	return distinct
}
