package eval

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Hook is a user's target that MSBuild would run because of its BeforeTargets or AfterTargets.
type Hook struct {
	Name string
	At   diag.Position
}

// HooksOn lists the user's targets that ask to run before or after a target, unless they are known to do nothing.
func (e *Evaluation) HooksOn(toolsetTarget string) []Hook {
	return slices.DeleteFunc(e.HooksWhere(func(name string) bool { return strings.EqualFold(name, toolsetTarget) }),
		func(hook Hook) bool { return !e.mayAct(e.targets[e.findTarget(hook.Name)]) })
}

// HooksWhere lists the user's targets that ask to run before or after a target whose name passes a test.
func (e *Evaluation) HooksWhere(test func(name string) bool) (hooks []Hook) {
	for i, t := range e.targets {
		if t.before.text+t.after.text != "" && slices.ContainsFunc(slices.Concat(e.hookedNames(t.before, t), e.hookedNames(t.after, t)), test) && e.findTarget(t.name) == i {
			hooks = append(hooks, Hook{t.name, t.element.Position})
		}
	}
	return hooks
}

// hookedNames expands BeforeTargets or AfterTargets. A list that only the SDK knows, such as $(BuildDependsOn), is taken to be about building.
func (e *Evaluation) hookedNames(list expression, t *target) []string {
	text, s := list.text, &scope{at: &t.element.Position, items: true, step: e.steps}
	if list.parts != nil {
		text = ""
	}
	for i := range list.parts {
		value := e.part(&list.parts[i], s)
		if text += value.Text; value.Unknown != nil && !value.Unknown.preset {
			e.Fail(value.Unknown)
		}
	}
	if strings.Contains(text, "@(") {
		return SplitList(e.Need(e.expandItems(text, s)))
	}
	return SplitList(unescape(text))
}

// HasTargets reports whether any of the user's files defines a target.
func (e *Evaluation) HasTargets() bool { return len(e.targets) > 0 }

// HasTarget reports whether a user's file defines the target.
func (e *Evaluation) HasTarget(name string) bool { return e.findTarget(name) >= 0 }

func (e *Evaluation) markEffectsUnknown(h hookSearch) (changed bool) {
	// The order in which targets run is not worked out, so go on until none of them changes what another sees.
	for len(e.targets) > 0 && e.err == nil {
		h.e, h.reached, h.changed = e, make([]bool, len(e.targets)), false
		if h.search(); !h.changed {
			break
		}
		changed = true
	}
	return changed
}

// hookSearch is one pass over the user's targets that would run.
type hookSearch struct {
	roots      []string // targets that run whatever they are attached to
	runs       func(toolsetTarget string) bool
	ranInBuild bool // files that the targets write, and errors that they raise, no longer matter

	e       *Evaluation
	reached []bool
	changed bool
}

func (h *hookSearch) search() {
	e := h.e
	for _, root := range h.roots {
		h.reach(e.findTarget(root))
	}
	for again := true; again; {
		again = false
		for i, t := range e.targets {
			if h.reached[i] {
				continue
			}
			if h.runs(t.name) {
				if i+1 >= e.toolsetTargetsAt[CommonTargets] {
					e.Fail(&Unknown{At: t.element.Position, Construct: "a replacement for the SDK's target " + t.name})
				}
				continue
			}
			if names, unknown := e.attachedTo(t); (unknown || slices.ContainsFunc(names, h.willRun)) && e.findTarget(t.name) == i {
				h.reach(i)
				again = true
			}
		}
	}
}

func (h *hookSearch) willRun(name string) bool {
	i := h.e.findTarget(name)
	return h.runs(name) || i >= 0 && h.reached[i]
}

// findTarget returns the last definition, which is the one that counts, or -1.
func (e *Evaluation) findTarget(name string) int {
	for i, t := range slices.Backward(e.targets) {
		if strings.EqualFold(t.name, name) {
			return i
		}
	}
	return -1
}

// attachedTo lists what a target runs before or after.
// A list of targets that only the SDK knows, such as $(BuildDependsOn), is taken to be about building.
func (e *Evaluation) attachedTo(t *target) (names []string, unknown bool) {
	for _, x := range [...]expression{t.before, t.after} {
		value := e.substitute(x, &scope{at: &t.element.Position})
		names = append(names, SplitList(unescape(value.Text))...)
		unknown = unknown || value.Unknown != nil && !value.Unknown.preset
	}
	return names, unknown
}

func (e *Evaluation) targetScope(at *diag.Position) *scope {
	return &scope{at: at, items: true, step: e.steps, batch: &batch{of: &batching{}, isUnknown: true}}
}

// possible reports whether a condition in a target is not known to be false.
func (e *Evaluation) possible(c *condition) (possible bool) {
	if c == nil {
		return true
	}
	e.underUnknown(&Unknown{}, func() { e.when(c, e.targetScope(&c.at), func() { possible = true }) })
	return possible
}

// mayAct reports whether running a target could do more than log.
func (e *Evaluation) mayAct(t *target) bool {
	p := &parser{path: t.element.Position.File}
	return e.possible(t.condition) && (t.dependsOn.text != "" || slices.ContainsFunc(t.element.Children, func(step *xmlfile.Element) bool {
		return step.Name != "Message" && e.possible(p.condition(step))
	}))
}

func (h *hookSearch) reach(i int) {
	if i < 0 || h.reached[i] {
		return
	}
	e, t := h.e, h.e.targets[i]
	if h.reached[i] = true; !e.possible(t.condition) {
		return // What is attached to a skipped target still runs.
	}
	reason := &Unknown{At: t.element.Position, Construct: "the target " + t.name}
	h.reachAll(t.dependsOn, reason)
	p := &parser{path: t.element.Position.File}
	for _, step := range t.element.Children {
		if e.possible(p.condition(step)) {
			h.step(p, step, reason)
		}
	}
}

func (h *hookSearch) reachAll(list expression, reason *Unknown) {
	value := h.e.expand(list, h.e.targetScope(&reason.At))
	if value.Unknown != nil && (!h.ranInBuild || !value.Unknown.preset) {
		h.e.Fail(reason)
	}
	for _, name := range SplitList(unescape(value.Text)) {
		i := h.e.findTarget(name)
		if i < 0 && !h.runs(name) && !h.ranInBuild {
			h.e.Fail(reason) // It pulls in more of the SDK than is modelled.
		}
		h.reach(i)
	}
}

// step marks as unknown what one task, PropertyGroup or ItemGroup of a target may set.
func (h *hookSearch) step(p *parser, el *xmlfile.Element, reason *Unknown) {
	switch strings.ToLower(el.Name) {
	case "propertygroup", "itemgroup":
		for _, child := range el.Children {
			switch {
			case !h.e.possible(p.condition(child)):
			case el.Name == "PropertyGroup":
				h.markPropertyUnknown(child.Name, reason)
			default:
				h.markItemsUnknown(child.Name, reason)
			}
		}
	case "calltarget":
		h.reachAll(p.expression(el.Attr("Targets")), reason)
	case "message", "warning", "onerror", "makedir", "createproperty", "createitem", "converttoabsolutepath", "combinepath",
		"removeduplicates", "readlinesfromfile", "xmlpeek", "findinlist", "findunderpath", "getfilehash", "hash":
	default: // Error stops the run, and any other task may write files that are read later.
		if !h.ranInBuild {
			h.e.Fail(reason)
		}
	}
	for output := range el.Named("Output") {
		if property := output.Attr("PropertyName"); property != "" {
			h.markPropertyUnknown(property, reason)
		} else {
			h.markItemsUnknown(output.Attr("ItemName"), reason)
		}
	}
}

// markPropertyUnknown marks even a global property, since a target can change one.
func (h *hookSearch) markPropertyUnknown(name string, reason *Unknown) {
	if p := h.e.properties.put(nameOf(name)); p.Unknown == nil {
		*p, h.changed = property{Value: Value{Unknown: reason}, active: h.e.active}, true
	}
}

// markItemsUnknown does not work the items out, since nobody may ask for them.
func (h *hookSearch) markItemsUnknown(itemType string, reason *Unknown) {
	if n := nameOf(itemType); !slices.ContainsFunc(h.e.unknownItemTypes, n.is) {
		h.e.unknownItemTypes, h.changed = append(h.e.unknownItemTypes, n), true
		h.e.Plan(itemType, func(e *Evaluation, items []*Item) []*Item {
			e.require(reason)
			return items
		})
	}
}
