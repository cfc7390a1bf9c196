// Package restorelog holds the warnings and errors of one project's restore. They are kept in the assets
// file, from which the build repeats them, and in project.nuget.cache, from which a no-op restore does.
package restorelog

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/secret"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// Entry is one message. Its fields are named as in NuGet's files.
type Entry struct {
	Code         string
	Level        string
	Message      string
	LibraryID    string   // the package that it is about, if any
	TargetGraphs []string // the graphs in which it arose, if any

	// Position is finer than the project file, where that is known. NuGet's files have no room for it.
	Position diag.Position `json:"-"`
	// Identity, if set, tells entries apart in place of Message: NuGet merges by its own wording.
	Identity string `json:"-"`
}

// The values of Entry.Level.
const (
	Warning = "Warning"
	Error   = "Error"
)

// Warningf returns a warning about the whole project.
func Warningf(code, format string, args ...any) Entry {
	return Entry{Code: code, Level: Warning, Message: secret.HideLogins(fmt.Sprintf(format, args...))}
}

// Errorf returns an error about the whole project.
func Errorf(code, format string, args ...any) Entry {
	return Entry{Code: code, Level: Error, Message: secret.HideInURLs(fmt.Sprintf(format, args...))}
}

// Of returns the entry for a warning or an error.
func Of(d *diag.Diagnostic) Entry {
	if d.Severity == diag.Error {
		return Errorf(d.Code, "%s", d.Message).At(d.Position)
	}
	return Warningf(d.Code, "%s", d.Message).At(d.Position)
}

// About returns the entry as one about a package in some graphs.
func (e Entry) About(id string, graphs ...string) Entry {
	e.LibraryID, e.TargetGraphs = id, graphs
	return e
}

// At returns the entry with a position.
func (e Entry) At(position diag.Position) Entry {
	e.Position = position
	return e
}

// Diagnostic returns the entry as it is shown.
func (e Entry) Diagnostic(project string) *diag.Diagnostic {
	d := &diag.Diagnostic{Severity: diag.Warning, Code: e.Code, Position: cmp.Or(e.Position, diag.In(project)), Message: e.Message}
	if e.Level == Error {
		d.Severity = diag.Error
	}
	return d
}

// Merge joins entries that differ only in their graphs, and sorts the graphs of those that it joins.
func Merge(entries []Entry) []Entry { return merge(entries, slices.Sort) }

// MergeInOrder is Merge for what NuGet logs once for a project, with the frameworks as the project lists them.
func MergeInOrder(entries []Entry) []Entry { return merge(entries, func([]string) {}) }

func merge(entries []Entry, arrange func(graphs []string)) []Entry {
	var merged []Entry
	for _, e := range entries {
		at := slices.IndexFunc(merged, func(m Entry) bool {
			return m.Code == e.Code && cmp.Or(m.Identity, m.Message) == cmp.Or(e.Identity, e.Message)
		})
		if at < 0 {
			merged = append(merged, e)
			continue
		}
		graphs := slices.Concat(merged[at].TargetGraphs, e.TargetGraphs)
		arrange(graphs)
		merged[at].TargetGraphs = slices.Compact(graphs)
	}
	return merged
}

// Failed reports whether any entry is an error.
func Failed(entries []Entry) bool {
	return slices.ContainsFunc(entries, func(e Entry) bool { return e.Level == Error })
}

// Silencer reports whether a code is switched off for one package in a graph, or in all graphs if graph is empty.
type Silencer func(code, id, graph string) bool

// Apply drops the warnings that the project switches off, and turns those into errors that it asks for.
func Apply(entries []Entry, settings dgspec.Warnings, silenced Silencer) []Entry {
	var kept []Entry
	for _, e := range entries {
		if e.Level == Warning && (slices.Contains(settings.NoWarn, e.Code) || !e.survives(silenced)) {
			continue
		}
		if e.Level == Warning && settings.MakesError(e.Code) {
			e.Level, e.Message = Error, "Warning as error: "+e.Message
		}
		kept = append(kept, e)
	}
	return kept
}

// survives removes the graphs in which the warning is switched off, and reports whether it still stands.
func (e *Entry) survives(silenced Silencer) bool {
	switch {
	case e.LibraryID == "":
		return true
	case len(e.TargetGraphs) == 0:
		return !silenced(e.Code, e.LibraryID, "")
	}
	e.TargetGraphs = slices.DeleteFunc(slices.Clone(e.TargetGraphs), func(graph string) bool { return silenced(e.Code, e.LibraryID, graph) })
	return len(e.TargetGraphs) > 0
}

// EncodeForAssets writes entries as project.assets.json has them.
func EncodeForAssets(w *jsonfile.Writer, entries []Entry) { encode(w, entries, "") }

// EncodeForCache writes entries as project.nuget.cache has them from SDK 10 on: with the project's path and every list.
func EncodeForCache(w *jsonfile.Writer, entries []Entry, project string) { encode(w, entries, project) }

func encode(w *jsonfile.Writer, entries []Entry, project string) {
	w.Array()
	for _, e := range entries {
		w.Object()
		w.Key("code").String(cmp.Or(e.Code, "Undefined"))
		w.Key("level").String(e.Level)
		if project != "" {
			w.Key("message").String(e.Message)
			w.Key("projectPath").String(project)
		}
		if e.Level == Warning {
			w.Key("warningLevel").Int(1)
		}
		if w.StringIfAny("filePath", project); project == "" {
			w.Key("message").String(e.Message)
		}
		w.StringIfAny("libraryId", e.LibraryID)
		if project != "" || len(e.TargetGraphs) > 0 {
			w.Key("targetGraphs").Strings(e.TargetGraphs)
		}
		w.EndObject()
	}
	w.EndArray()
}
