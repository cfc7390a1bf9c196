// Package eval evaluates MSBuild project files: properties, conditions, imports and items. A Build then runs their targets.
//
// Evaluation follows MSBuild's passes. The first walks the project and its imports from top to bottom and settles
// every property. Item definitions and items come after it, so they see the last value of each property wherever
// they stand. Unlike in MSBuild, the items of a type are worked out only when someone asks for them: a wildcard that
// nobody reads lists no folder, and a mistake in an item that nobody reads is not reported.
//
// The files of the SDK are never read. A Toolset does their work in Go, and is called where they would be imported.
//
// What cannot be worked out here, such as a function that is not implemented, does not stop evaluation. The value is
// marked Unknown, and the mark spreads to all that is made from it or is set under a condition on it.
// Get, Need and Items need their value: they fail the evaluation with the *Unknown. Peek returns the value with its mark.
package eval

import (
	"path/filepath"
	"slices"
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

// Toolset does in Go the work of the props and targets files that come with MSBuild and the SDK.
type Toolset interface {
	// Start sets the properties that exist before the first line of the project.
	Start(e *Evaluation)
	// ImportSDK does what importing file (Sdk.props or Sdk.targets, as a rule) from the SDK would do.
	ImportSDK(sdk SDKReference, file string)
	// Import does what importing path would do, and reports false if the file is not the toolset's.
	Import(path string, at diag.Position) bool
	// Has reports whether path is one of the toolset's files, whether or not it is on disk.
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
	Presets  *Presets   // the toolset's properties and item types that are listed, not computed; may be nil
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

	properties       table[property]
	active           Groups
	since            [maxGroups]int32 // for each group of presets, the number of item operations before it was activated
	imported         []string
	imports          struct{ count, depth int }
	spent            int      // see maxExpansion
	unknownCondition *Unknown // set while evaluating elements under a condition that is unknown

	groups      []placedGroup
	steps       int // item operations so far
	definitions []placedGroup
	changing    *itemList // the list that a toolset's Change is working on
	lists       []*itemList

	targets            []*target
	toolsetTargetsAt   [targetsFiles]int // for each point, one more than the number of targets before it; 0 if it was not reached
	initialTargets     []string
	usingTasks         []string
	frame              *frame // nil unless a build has started
	repeats            bool   // see Build.Repeat
	startedAfterWrites bool   // its recorder had pending writes already
	targetSteps        int    // see maxTargetSteps

	warnings []*diag.Diagnostic
	err      error
}

// Evaluate settles the properties of a project.
func (g *Engine) Evaluate(request Request) *Evaluation {
	e := g.Start(request)
	doc, err := e.load(request.Path)
	if err != nil {
		e.Fail(err)
		return e
	}
	e.run(doc)
	return e
}

// Start begins the evaluation of a project that has no file, such as the one that MSBuild makes of a solution. The caller imports the rest.
func (g *Engine) Start(request Request) *Evaluation {
	e := &Evaluation{engine: g, request: request, dir: filepath.Dir(request.Path), startedAfterWrites: request.Recorder.HasPending()}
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

// Files lists the project and all that it imports, apart from the toolset's files.
func (e *Evaluation) Files() []string { return slices.Clip(e.imported) }

// Recorder returns the recorder through which the evaluation reads.
func (e *Evaluation) Recorder() *inputs.Recorder { return e.request.Recorder }

// UseRecorder has later reads go through another recorder, as when the disk has changed.
func (e *Evaluation) UseRecorder(rec *inputs.Recorder) { e.request.Recorder = rec }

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

// require fails the evaluation with unknown, unless that is nil. Within a Change, it makes the items unknown instead.
func (e *Evaluation) require(unknown *Unknown) {
	switch {
	case unknown == nil:
	case e.changing != nil:
		e.changing.unknown = either(e.changing.unknown, unknown)
	default:
		e.Fail(unknown)
	}
}

// mistake reports an error in the project. Under an unknown condition it may never be reached, so the result is only unknown.
func (e *Evaluation) mistake(at diag.Position, code, format string, args ...any) *Unknown {
	if e.unknownCondition != nil {
		return e.unknownCondition
	}
	d := diag.Errorf(at, code, format, args...)
	if !e.repeats { // The build got past it, so the cause is something that the toolset leaves out.
		e.Fail(d)
	}
	return &Unknown{At: at, Construct: d.Message}
}

// underUnknown runs do for elements whose condition is unknown, so that all they set is unknown too. condition may be nil.
func (e *Evaluation) underUnknown(condition *Unknown, do func()) {
	outer := e.unknownCondition
	e.unknownCondition = either(outer, condition)
	do()
	e.unknownCondition = outer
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
