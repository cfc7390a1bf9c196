// Package eval evaluates MSBuild project files: properties, conditions, imports and items. It runs no targets.
//
// Evaluation follows MSBuild's passes. The first walks the project and its imports from top to bottom and settles
// every property. Item definitions and items come after it, so they see the last value of each property wherever
// they stand. Unlike in MSBuild, the items of a type are worked out only when someone asks for them: a wildcard that
// nobody reads lists no folder, and a mistake in an item that nobody reads is not reported.
//
// The files of the SDK are never read. A Toolset stands in for them, and is called where they would be imported.
//
// What cannot be worked out here, such as a function that is not implemented, does not stop evaluation. The value is
// marked Unknown, and the mark spreads to all that is made from it or is set under a condition on it. Only a caller
// that needs a marked value gets the mark, as an error.
package eval

import (
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Engine holds what the evaluations of one run share. It is safe for concurrent use, and its zero value is ready.
type Engine struct {
	documents inputs.Shared[string, *document]
	above     inputs.Shared[[2]string, string]
	// unsetVariables remembers, by hash, names that the environment lacks. Nearly every unset property asks.
	unsetVariables [4096]atomic.Uint64
}

// Toolset stands in for the files that come with MSBuild and the SDK.
type Toolset interface {
	// Start sets the properties that exist before the first line of the project.
	Start(e *Evaluation)
	// ImportSDK does what importing file (Sdk.props or Sdk.targets, as a rule) from the SDK would do.
	ImportSDK(e *Evaluation, sdk SDKReference, file string)
	// Import does what importing path would do, and reports false if the file is not the toolset's.
	Import(e *Evaluation, path string, at diag.Position) bool
	// Has reports whether path is a file that the toolset stands in for, whether or not it is on disk.
	Has(path string) bool
}

// SDKReference is a project's mention of an SDK.
type SDKReference struct {
	Name, Version string
	At            diag.Position
}

// Property is a name and its value, which is escaped as in a project file.
type Property struct{ Name, Value string }

// Request says what to evaluate.
type Request struct {
	Path     string     // absolute
	Globals  []Property // they win over the project; of two with one name, the last counts
	Toolset  Toolset    // nil for a file that stands alone
	Presets  *Presets   // what the toolset may activate; may be nil
	Recorder *inputs.Recorder
	// SkipBadImports passes over imports that are missing or malformed, as MSBuild does during a restore.
	SkipBadImports bool
	// KnowsDate lets functions read the date. The time of day is never known.
	KnowsDate bool
}

// Unknown says why a value cannot be worked out. A pointer to it is an error.
type Unknown struct {
	At        diag.Position
	Construct string // a noun phrase, such as "the function [System.Guid]::NewGuid"

	preset bool
}

func (u *Unknown) Error() string { return u.At.String() + ": cannot evaluate " + u.Construct }

// Value is text, escaped as in a project file, or else the reason why it is not known.
type Value struct {
	Text    string
	Unknown *Unknown
}

// Evaluation is one project, evaluated with one set of global properties. It is not safe for concurrent use.
//
// Its methods return no errors. The first failure is kept, later answers mean nothing, and Err returns it.
type Evaluation struct {
	engine  *Engine
	request Request
	dir     string

	properties table[property]
	active     Groups
	since      [maxGroups]int32 // the item step at which each group became active
	imported   []string
	imports    struct{ count, depth int }
	spent      int      // see maxExpansion
	doubt      *Unknown // set while evaluating what may or may not apply

	groups      []placedGroup
	steps       int // item operations so far
	definitions []placedGroup
	changing    *itemList // what the running Change is for
	doubted     []name    // the item types that a target may change
	lists       []*itemList
	targets     []placedTarget
	initial     []string
	repeated    bool // see Run

	warnings []*diag.Diagnostic
	err      error
}

// Evaluate settles the properties of a project.
func (g *Engine) Evaluate(request Request) *Evaluation {
	e := g.start(request)
	doc, err := e.load(request.Path)
	if err != nil {
		e.Fail(err)
		return e
	}
	e.run(doc)
	return e
}

func (g *Engine) start(request Request) *Evaluation {
	e := &Evaluation{engine: g, request: request, dir: filepath.Dir(request.Path)}
	if old, ok := released.Get().(*Evaluation); ok {
		e.properties, e.groups = old.properties, old.groups
	} else {
		e.properties.reserve(128)
	}
	e.imported = append(make([]string, 0, 8), request.Path)
	for _, global := range request.Globals {
		*e.properties.put(nameOf(global.Name)) = property{Value: Value{Text: global.Value}, global: true}
	}
	file := filepath.Base(request.Path)
	extension := filepath.Ext(file)
	e.SetText("MSBuildProjectFullPath", request.Path)
	e.SetText("MSBuildProjectDirectory", e.dir)
	e.SetText("MSBuildProjectDirectoryNoRoot", withoutRoot(e.dir))
	e.SetText("MSBuildProjectFile", file)
	e.SetText("MSBuildProjectName", strings.TrimSuffix(file, extension))
	e.SetText("MSBuildProjectExtension", extension)
	if request.Toolset != nil {
		request.Toolset.Start(e)
	}
	return e
}

// released holds evaluations whose tables can be used again. They are a third of all that evaluating allocates.
var released sync.Pool

// Release ends the use of an evaluation. Items and text that it returned stay good.
func (e *Evaluation) Release() {
	clear(e.properties.slots)
	clear(e.properties.entries)
	clear(e.groups)
	e.properties.entries = e.properties.entries[:0]
	*e = Evaluation{properties: e.properties, groups: e.groups[:0]}
	released.Put(e)
}

// Path returns the project file.
func (e *Evaluation) Path() string { return e.request.Path }

// Dir returns the project's folder.
func (e *Evaluation) Dir() string { return e.dir }

// Recorder returns the recorder through which the evaluation reads.
func (e *Evaluation) Recorder() *inputs.Recorder { return e.request.Recorder }

// Err returns the first failure: an *Unknown if a needed value was not known, or else a diagnostic.
func (e *Evaluation) Err() error { return e.err }

// Fail records a failure, unless there is one already.
func (e *Evaluation) Fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// Warn records a warning or a notice.
func (e *Evaluation) Warn(d *diag.Diagnostic) { e.warnings = append(e.warnings, d) }

// Warnings returns the warnings and notices so far.
func (e *Evaluation) Warnings() []*diag.Diagnostic { return e.warnings }

// Need returns a value unescaped. If it is not known, the evaluation fails; within a Change, the items become unknown.
func (e *Evaluation) Need(v Value) string {
	if v.Unknown != nil {
		e.require(v.Unknown)
		return ""
	}
	return unescape(v.Text)
}

// require accounts for something that is needed. unknown is nil if it is known.
func (e *Evaluation) require(unknown *Unknown) {
	switch {
	case unknown == nil:
	case e.changing != nil:
		e.changing.unknown = either(e.changing.unknown, unknown)
	default:
		e.Fail(unknown)
	}
}

// mistake reports an error in the project. Where the text may not apply at all, it is only a reason for doubt.
func (e *Evaluation) mistake(at diag.Position, code, format string, args ...any) *Unknown {
	if e.doubt != nil {
		return e.doubt
	}
	d := diag.Errorf(at, code, format, args...)
	e.Fail(d)
	return &Unknown{At: at, Construct: d.Message}
}

// assuming runs do for something that applies only if what doubt stands for holds.
func (e *Evaluation) assuming(doubt *Unknown, do func()) {
	outer := e.doubt
	e.doubt = either(outer, doubt)
	do()
	e.doubt = outer
}

func either(a, b *Unknown) *Unknown {
	if a != nil {
		return a
	}
	return b
}

func unescape(text string) string {
	if strings.IndexByte(text, '%') < 0 {
		return text
	}
	return propfunc.Unescape(text)
}

// SplitList splits at semicolons, trims each part and drops the empty ones.
func SplitList(text string) []string {
	var parts []string
	for part := range strings.SplitSeq(text, ";") {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}
