package eval

import (
	"cmp"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

type property struct {
	Value
	at     *diag.Position // nil unless a user's file set it
	active Groups         // the presets that were active when it was set
	global bool
}

// lookup returns a property's present value. at is the place that asks, which is reported if a preset makes the value unknown.
func (e *Evaluation) lookup(n name, at *diag.Position) Value {
	if p := e.frame.property(n); p != nil {
		return p.Value
	}
	var value Value
	pending := e.active
	if p := e.properties.get(n); p == nil {
		value.Text = e.variable(n)
	} else if value, pending = p.Value, pending&^p.active; p.global {
		return value
	}
	if pending == 0 {
		return value
	}
	if at == nil {
		at = &diag.Position{File: e.request.Path}
	}
	return e.applyPresets(n, value, pending, *at)
}

func (e *Evaluation) variable(n name) string {
	unset := &e.engine.unsetVariables[n.hash%uint64(len(e.engine.unsetVariables))]
	if unset.Load() == n.hash {
		return ""
	}
	value, ok := e.request.Recorder.GetenvFold(n.text)
	if !ok {
		unset.Store(n.hash)
	}
	return value
}

func (e *Evaluation) assign(n name, value Value, at *diag.Position) {
	if e.unknownCondition != nil && value.Unknown == nil {
		if value == e.lookup(n, at) {
			return
		}
		value.Unknown = e.unknownCondition
	}
	if e.frame != nil { // A target can change even a global property.
		e.frame.setProperty(n, property{Value: value, at: at})
	} else if p := e.properties.put(n); !p.global {
		*p = property{Value: value, at: at, active: e.active}
	}
}

// Peek returns a property as it stands, known or not.
func (e *Evaluation) Peek(property string) Value { return e.lookup(nameOf(property), nil) }

// Get returns a property that is needed, unescaped and trimmed.
func (e *Evaluation) Get(property string) string {
	return strings.TrimSpace(e.Need(e.Peek(property)))
}

// GetOr is Get for a caller that knows the default which the presets leave unknown.
func (e *Evaluation) GetOr(property, otherwise string) string {
	active := e.active
	e.active = 0
	text := e.Get(property)
	e.active = active
	return cmp.Or(text, otherwise)
}

// Final is Get as a target sees it: item lists in the value are expanded. It is for after the evaluation.
func (e *Evaluation) Final(property string) string {
	return strings.TrimSpace(e.Need(e.final(property)))
}

// FinalList is Final as a task's array parameter gets it. Each element is an item's name, and keeps an escaped semicolon.
func (e *Evaluation) FinalList(property string) (list []string) {
	value := e.final(property)
	if value.Unknown != nil {
		e.require(value.Unknown)
		return nil
	}
	for part := range strings.SplitSeq(value.Text, ";") {
		if part = strings.TrimSpace(unescape(part)); part != "" {
			list = append(list, propfunc.FixSlashes(part))
		}
	}
	return list
}

func (e *Evaluation) final(property string) Value {
	value := e.Peek(property)
	if value.Unknown == nil && strings.Contains(value.Text, "@(") {
		at := e.Where(property)
		value = e.expandItems(value.Text, &scope{at: &at, step: e.steps})
	}
	return value
}

// Is reports whether a property that is needed equals text, as == in a condition would.
func (e *Evaluation) Is(property, text string) bool { return equal(e.Need(e.Peek(property)), text) }

// Global returns a global property, unescaped.
func (e *Evaluation) Global(property string) (value string, ok bool) {
	for _, global := range e.request.Globals {
		if strings.EqualFold(global.Name, property) {
			value, ok = unescape(global.Value), true
		}
	}
	return value, ok
}

// Where returns the place that last set a property, or else the project.
func (e *Evaluation) Where(property string) diag.Position {
	n := nameOf(property)
	if p := cmp.Or(e.frame.property(n), e.properties.get(n)); p != nil && p.at != nil {
		return *p.at
	}
	return diag.In(e.request.Path)
}

// SetValue sets a property. Outside a build, a global one stays as it is.
func (e *Evaluation) SetValue(property string, value Value) { e.assign(nameOf(property), value, nil) }

// SetText sets a property to text that is not escaped yet.
func (e *Evaluation) SetText(property, text string) {
	e.SetValue(property, Value{Text: propfunc.Escape(text)})
}

// Set sets a property to the result of Fill.
func (e *Evaluation) Set(property, template string) { e.SetValue(property, e.Fill(template)) }

// Default is Set for a property that is still empty. One that is not known stays so.
func (e *Evaluation) Default(property, template string) {
	if n := nameOf(property); e.lookup(n, nil) == (Value{}) {
		e.assign(n, e.Fill(template), nil)
	}
}

// TreatAsLocal lets the project change a property even if it is global.
func (e *Evaluation) TreatAsLocal(property string) {
	if p := e.properties.get(nameOf(property)); p != nil {
		p.global = false
	}
}

// Fill replaces each $(Name) in a toolset's template. It knows no functions.
func (e *Evaluation) Fill(template string) Value {
	if strings.IndexByte(template, '$') < 0 {
		return Value{Text: template}
	}
	var buffer [256]byte
	text := buffer[:0]
	for {
		before, after, found := strings.Cut(template, "$(")
		if text = append(text, before...); !found {
			return Value{Text: string(text)}
		}
		var property string
		property, template, _ = strings.Cut(after, ")")
		value := e.Peek(property)
		if value.Unknown != nil || len(text) == 0 && template == "" {
			return value
		}
		text = append(text, value.Text...)
	}
}

// isReserved reports whether a project may not set the property.
func isReserved(property string) bool {
	const prefix = "msbuild"
	if !ordinal.HasPrefixFold(property, prefix) {
		return false
	}
	switch strings.ToLower(property[len(prefix):]) {
	case "projectdirectory", "projectdirectorynoroot", "projectfile", "projectextension", "projectfullpath",
		"projectname", "projectdefaulttargets", "thisfile", "thisfiledirectory", "thisfiledirectorynoroot",
		"thisfileextension", "thisfilefullpath", "thisfilename", "binpath", "toolspath", "toolsversion",
		"runtimetype", "startupdirectory", "nodecount", "lasttaskresult", "programfiles32", "assemblyversion",
		"version", "interactive", "disablefeaturesfromversion":
		return true
	}
	return false
}
