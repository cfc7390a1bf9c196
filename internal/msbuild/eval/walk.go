package eval

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

var errEmptyFile = errors.New("the file is empty")

func (e *Evaluation) load(path string) (*document, error) {
	return e.engine.documents.Do(e.request.Recorder, path, func(rec *inputs.Recorder) (*document, error) {
		data, err := rec.ReadFile(path)
		if err == nil && len(bytes.TrimSpace(data)) == 0 {
			err = errEmptyFile
		}
		if err != nil {
			return nil, diag.Errorf(diag.In(path), "MSB4025", "The project file cannot be read: %w", err)
		}
		return parseDocument(path, data)
	})
}

// run is the first pass over one file.
func (e *Evaluation) run(doc *document) {
	s := &scope{at: &doc.at}
	for _, property := range SplitList(e.Need(e.expand(doc.localNames, s))) {
		e.TreatAsLocal(property)
	}
	e.initialTargets = append(e.initialTargets, SplitList(e.Need(e.expand(doc.initialTargets, s)))...)
	for _, sdk := range doc.sdks {
		e.importSDK(sdk, "Sdk.props")
	}
	e.walk(doc.body)
	for _, sdk := range doc.sdks {
		e.importSDK(sdk, "Sdk.targets")
	}
}

func (e *Evaluation) walk(body []node) {
	for _, n := range body {
		if e.err != nil {
			return
		}
		switch n := n.(type) {
		case *propertyGroup:
			e.when(n.condition, &scope{dir: n.dir}, func() { e.setProperties(n.settings) })
		case *itemGroup:
			e.place(n)
		case *importGroup:
			e.when(n.condition, &scope{dir: n.dir}, func() { e.importAll(n) })
		case *choice:
			e.choose(n.branches)
		case *target:
			e.targets = append(e.targets, n)
		case usingTask:
			e.usingTasks = append(e.usingTasks, string(n))
		}
	}
}

// when runs do unless the condition is known to be false.
func (e *Evaluation) when(c *condition, s *scope, do func()) {
	if holds, unknown := e.test(c, s); unknown != nil {
		e.underUnknown(unknown, do)
	} else if holds {
		do()
	}
}

func (e *Evaluation) setProperties(settings []setting) {
	for i := range settings {
		property := &settings[i]
		s := &scope{at: &property.at}
		e.when(property.condition, s, func() { e.assign(property.name, e.expand(property.value, s), &property.at) })
	}
}

func (e *Evaluation) choose(branches []branch) {
	for i, b := range branches {
		holds, unknown := e.test(b.condition, &scope{})
		if unknown != nil {
			e.underUnknown(unknown, func() {
				e.walk(b.body)
				e.choose(branches[i+1:])
			})
			return
		}
		if holds {
			e.walk(b.body)
			return
		}
	}
}

func (e *Evaluation) importAll(group *importGroup) {
	for i := range group.imports {
		el := &group.imports[i]
		s := &scope{at: &el.at, dir: group.dir}
		e.when(el.condition, s, func() {
			project := e.expand(el.project, s)
			if el.sdk != nil {
				e.importSDK(el.sdk, strings.TrimSpace(e.Need(project)))
			} else {
				e.importList(project, group.dir, el.at)
			}
		})
	}
}

func (e *Evaluation) importSDK(el *sdkElement, file string) {
	if e.err != nil {
		return
	}
	s := &scope{at: &el.at}
	sdk := SDKReference{Name: strings.TrimSpace(e.Need(e.expand(el.name, s))), Version: strings.TrimSpace(e.Need(e.expand(el.version, s))), At: el.at}
	switch {
	case e.err != nil:
	case e.unknownCondition != nil:
		e.Fail(e.unknownCondition)
	case e.request.Toolset == nil:
		e.Fail(&Unknown{At: sdk.At, Construct: "the SDK " + sdk.Name})
	default:
		e.request.Toolset.ImportSDK(sdk, file)
	}
}

// ImportFrom imports a file of the SDK in dir, which may be a wildcard, on behalf of the toolset.
func (e *Evaluation) ImportFrom(dir, file string, at diag.Position) {
	e.importList(Value{Text: file}, dir, at)
}

// Import imports a list of files and wildcards on behalf of the toolset. Those that do not exist are passed over.
func (e *Evaluation) Import(list Value) {
	if list == (Value{}) {
		return
	}
	for _, path := range e.importPaths(list, e.dir) {
		if e.exists(path) {
			e.importFile(path, diag.In(e.request.Path))
		}
	}
}

// ImportFile imports a file that is known to exist, on behalf of the toolset.
func (e *Evaluation) ImportFile(path string) { e.importFile(path, diag.In(e.request.Path)) }

func (e *Evaluation) importList(list Value, dir string, at diag.Position) {
	if list.Unknown == nil && strings.TrimSpace(list.Text) == "" && !e.request.SkipBadImports {
		e.Fail(e.mistake(at, "MSB4020", "The file to import is empty text."))
	}
	for _, path := range e.importPaths(list, dir) {
		e.importFile(path, at)
	}
}

func (e *Evaluation) importPaths(list Value, dir string) []string {
	if list.Unknown != nil {
		e.Fail(list.Unknown) // An unknown file could set anything.
		return nil
	}
	var paths []string
	for _, part := range SplitList(list.Text) {
		if !hasWildcard(part) {
			paths = append(paths, FullPath(dir, unescape(part)))
			continue
		}
		for _, match := range e.wildcard(dir, part, nil, nil) {
			paths = append(paths, FullPath(dir, match.path))
		}
	}
	return paths
}

func (e *Evaluation) importFile(path string, at diag.Position) {
	if toolset := e.request.Toolset; toolset != nil {
		if e.unknownCondition != nil && toolset.Has(path) {
			e.Fail(e.unknownCondition)
		}
		if toolset.Import(path, at) {
			return
		}
	}
	if e.err != nil || slices.ContainsFunc(e.imported, func(other string) bool { return strings.EqualFold(other, path) }) {
		return
	}
	doc, err := e.load(path)
	if err != nil {
		e.badImport(path, at, err)
		return
	}
	if !e.mayImport(doc, at) {
		return
	}
	// An import that may not have happened does not stop a later one of the same file.
	count := len(e.imported)
	e.imported = append(e.imported, path)
	e.imports.depth++
	e.run(doc)
	e.imports.depth--
	if e.unknownCondition != nil {
		e.imported = e.imported[:count]
	}
}

func (e *Evaluation) badImport(path string, at diag.Position, err error) {
	missing := errors.Is(err, fs.ErrNotExist) || !e.request.Recorder.IsFile(path)
	d := diag.From(err, diag.In(path))[0]
	switch {
	case !e.request.SkipBadImports && missing:
		e.Fail(e.mistake(at, "MSB4019", "The imported file %s does not exist.", path))
	case !e.request.SkipBadImports:
		e.Fail(e.mistake(d.Position, "MSB4024", "%s", d.Message))
	case !missing && !errors.Is(err, errEmptyFile):
		e.Warn(diag.Warningf(d.Position, "", "%s is left out, as dotnet restore leaves it out, and the build will fail on it. %s",
			filepath.Base(path), d.Message))
	}
}

func (e *Evaluation) exists(path string) bool {
	if toolset := e.request.Toolset; toolset != nil && toolset.Has(path) {
		return true
	}
	return e.request.Recorder.Exists(path)
}
