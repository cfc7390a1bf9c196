package eval

import (
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Task is one of MSBuild's or the SDK's tasks, done in Go.
type Task struct {
	// Parameters names, between spaces, those that Run honours. With any other, the project needs MSBuild.
	Parameters string
	Effect     Effect
	// Run returns an *Unknown for what it cannot do. Any other error fails the build, unless ContinueOnError says otherwise.
	Run func(*TaskCall) error
}

// Effect is what a task does besides giving its outputs. It decides what happens when its condition or a parameter is unknown.
type Effect uint8

// The effects.
const (
	Computes Effect = iota // nothing that matters, so only its outputs become unknown
	Acts                   // it warns, fails or writes, so the project needs MSBuild
)

// TaskCall is one batch of a task's element.
type TaskCall struct {
	*Evaluation
	At diag.Position

	element *taskElement
	scope   *scope
	outputs map[string][]*Item // by parameter, in lower case
	unknown *Unknown           // why a parameter that the task has read is not known
}

func (c *TaskCall) parameter(parameter string) expression {
	if i := slices.IndexFunc(c.element.parameters, func(p setting) bool { return p.name.spells(parameter) }); i >= 0 {
		return c.element.parameters[i].value
	}
	return expression{}
}

// Text returns a parameter as one string, unescaped.
func (c *TaskCall) Text(parameter string) string {
	value := c.expand(c.parameter(parameter), c.scope)
	c.unknown = either(c.unknown, value.Unknown)
	return unescape(value.Text)
}

// Bool returns a parameter that is true or false, or otherwise if it is not given.
func (c *TaskCall) Bool(parameter string, otherwise bool) bool {
	text := strings.TrimSpace(c.Text(parameter))
	value, ok := ParseBool(text)
	if !ok && text != "" {
		c.unknown = either(c.unknown, c.mistake(c.At, "MSB4030", "%s of <%s> must be true or false, not %q.", parameter, c.element.name, text))
	}
	return value || !ok && otherwise
}

// List returns a parameter as items. Wildcards in it stay as they are.
func (c *TaskCall) List(parameter string) (items []*Item) {
	fragments, unknown := c.fragments(c.parameter(parameter), c.scope)
	c.unknown = either(c.unknown, unknown)
	for _, f := range fragments {
		if items = append(items, f.items...); f.itemType == "" {
			items = append(items, &Item{Include: propfunc.FixSlashes(unescape(f.text))})
		}
	}
	return items
}

// Files is List with wildcards expanded, less what another parameter excludes.
func (c *TaskCall) Files(include, exclude string) []*Item {
	included, unknown := c.fragments(c.parameter(include), c.scope)
	excluded, unknownExcluded := c.fragments(c.parameter(exclude), c.scope)
	c.unknown = either(c.unknown, either(unknown, unknownExcluded))
	return c.itemsOf(included, c.selectorOf(excluded), &c.At)
}

// MetadataOf returns custom or well-known metadata of an item, unescaped.
func (c *TaskCall) MetadataOf(it *Item, key string) string {
	value := c.PeekMetadata(it, key)
	c.unknown = either(c.unknown, value.Unknown)
	return unescape(value.Text)
}

// Output gives an output parameter its items. Without any, a property that takes it stays as it was.
func (c *TaskCall) Output(parameter string, items ...*Item) {
	if c.outputs == nil {
		c.outputs = map[string][]*Item{}
	}
	c.outputs[strings.ToLower(parameter)] = items
}

// OutputText gives an output parameter one value.
func (c *TaskCall) OutputText(parameter, text string) { c.Output(parameter, &Item{Include: text}) }

// Log shows a warning or a message, unless it is made from a parameter that is not known, or the build has shown it.
func (c *TaskCall) Log(d *diag.Diagnostic) {
	if c.unknown == nil && !c.repeats {
		c.Warn(d)
	}
}

func (b *Build) runTask(t *taskElement, inTarget string) {
	e := b.e
	e.inBatches(&t.batching, &t.at, func(s *scope) {
		e.when(t.condition, s, func() {
			call := &TaskCall{Evaluation: e, At: t.at, element: t, scope: s, unknown: e.unknownCondition}
			if strings.EqualFold(t.name, "CallTarget") && len(t.outputs) == 0 {
				b.callTargets(call)
			} else if task, problem := b.findTask(t); e.repeats && (problem != "" || task.Effect == Acts) {
				call.unknown = either(call.unknown, &Unknown{At: t.at, Construct: "the task " + t.name + " in the target " + inTarget})
				call.run(Task{})
			} else if problem != "" {
				e.Fail(&Unknown{At: t.at, Construct: problem + " in the target " + inTarget})
			} else {
				call.run(task)
			}
		})
	})
}

// findTask returns the task, or else a noun phrase for what we lack.
func (b *Build) findTask(t *taskElement) (task Task, problem string) {
	short := func(name string) string { return strings.ToLower(name[strings.LastIndexByte(name, '.')+1:]) }
	task, ok := b.tasks[short(t.name)]
	// A file's own task takes the place of MSBuild's with that name.
	isOwn := func(declared string) bool {
		return short(declared) == short(t.name) && !strings.HasPrefix(declared, "Microsoft.")
	}
	if !ok || slices.ContainsFunc(b.e.usingTasks, isOwn) {
		return task, "the task " + t.name
	}
	for _, p := range t.parameters {
		if !slices.ContainsFunc(strings.Fields(task.Parameters), p.name.spells) {
			return task, "the parameter " + p.name.text + " of the task " + t.name
		}
	}
	return task, ""
}

func (c *TaskCall) run(task Task) {
	var err error
	if c.unknown == nil {
		err = task.Run(c)
	}
	if unknown, ok := errors.AsType[*Unknown](err); ok {
		c.unknown = either(c.unknown, unknown)
	} else if err != nil && c.repeats {
		c.unknown = either(c.unknown, &Unknown{At: c.At, Construct: "the task " + c.element.name})
	}
	switch {
	case c.unknown != nil && task.Effect == Acts:
		c.Fail(c.unknown)
	case c.unknown == nil && err != nil:
		c.fail(diag.From(err, c.At)[0])
	default:
		for i := range c.element.outputs {
			output := &c.element.outputs[i]
			c.when(output.condition, c.scope, func() { c.deliver(output) })
		}
	}
}

func (c *TaskCall) fail(d *diag.Diagnostic) {
	choice := strings.TrimSpace(c.Need(c.expand(c.element.continueOnError, c.scope)))
	switch goesOn, _ := ParseBool(choice); {
	case goesOn || strings.EqualFold(choice, "WarnAndContinue"):
		d.Severity = diag.Warning
		c.Warn(d)
	case strings.EqualFold(choice, "ErrorAndContinue"):
		c.Warn(d)
	default:
		c.Fail(d)
	}
}

func (c *TaskCall) deliver(output *taskOutput) {
	nameIn := func(x expression) string { return strings.TrimSpace(c.Need(c.expand(x, c.scope))) }
	parameter, property := nameIn(output.parameter), nameIn(output.property)
	items, given := c.outputs[strings.ToLower(parameter)]
	unknown := c.unknown
	if !given && unknown == nil {
		unknown = &Unknown{At: c.At, Construct: "the output " + parameter + " of the task " + c.element.name}
	}
	switch {
	case property != "" && unknown != nil:
		c.assign(nameOf(property), Value{Unknown: unknown}, &c.element.at)
	case property != "" && len(items) > 0:
		c.assign(nameOf(property), c.joinItems(items, ";", &c.At), &c.element.at)
	case property == "":
		itemType := nameOf(nameIn(output.itemType))
		if unknown = either(unknown, c.addItems(itemType, c.adopt(items, itemType))); unknown != nil {
			list := c.frame.change(itemType)
			list.unknown = either(list.unknown, unknown)
		}
	}
}

// adopt copies a task's output into new items of a type.
func (c *TaskCall) adopt(items []*Item, itemType name) (adopted []*Item) {
	definition := c.definition(itemType)
	for _, it := range items {
		if it.Include != "" && c.spend(it.cost(), &c.At) == nil {
			it = it.clone(0)
			it.At, it.original = c.At, nil
			it.inherit(definition)
			adopted = append(adopted, it)
		}
	}
	return adopted
}

// Renamed returns a copy of the item with another name, which is not escaped.
func (it *Item) Renamed(include string) *Item {
	renamed := it.clone(0)
	renamed.Include, renamed.transformed = include, ""
	return renamed
}
