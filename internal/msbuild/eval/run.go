package eval

import (
	"slices"
	"strings"
)

// Run describes a run of the toolset's targets.
type Run struct {
	// Runs reports whether the toolset runs a target of its own.
	Runs func(toolsetTarget string) bool
	// Lists are properties that name more targets to run.
	Lists []string
	// Optional are targets that run if a user defines them.
	Optional []string
	// Repeated says that a build has run the same targets, so that files they write and errors they raise are past.
	// Only what they set still counts. Initial targets are such, and count in no other run.
	Repeated bool
}

// DoubtRun is DoubtHooks for a run.
func (e *Evaluation) DoubtRun(run Run) {
	initial := e.initial
	e.initial, e.repeated = slices.Concat(initial, run.Optional), run.Repeated
	if !run.Repeated {
		e.initial = slices.Clone(run.Optional)
	}
	for _, list := range run.Lists {
		for _, name := range SplitList(e.Get(list)) {
			switch {
			case run.Runs(name):
			case e.HasTarget(name):
				e.initial = append(e.initial, name)
			case !run.Repeated:
				e.Fail(&Unknown{At: e.Where(list), Construct: "the target " + name})
			}
		}
	}
	e.DoubtHooks(run.Runs)
	e.initial, e.repeated = initial, false
}

// DropTargets forgets the targets of some files, because the toolset stands in for them.
func (e *Evaluation) DropTargets(isToolsets func(file string) bool) {
	e.targets = slices.DeleteFunc(e.targets, func(t placedTarget) bool { return isToolsets(t.element.Position.File) })
}

// DetachAfter returns the targets that ask only to follow one of the toolset's, and no longer counts them as attached.
func (e *Evaluation) DetachAfter(toolsetTarget string) (hooks []Hook) {
	for i, t := range e.targets {
		if t.before.text == "" && strings.EqualFold(strings.Trim(t.after.text, "; "), toolsetTarget) {
			if e.possible(t.condition) {
				hooks = append(hooks, Hook{t.name, t.element.Position})
			}
			detached := *t.target
			detached.after = expression{}
			e.targets[i].target = &detached
		}
	}
	return hooks
}

// HooksSetting lists the targets that are attached to any other, and may set a property.
func (e *Evaluation) HooksSetting(property string) (hooks []Hook) {
	for _, t := range e.targets {
		for group := range t.element.Named("PropertyGroup") {
			if t.before.text+t.after.text != "" && group.Child(property) != nil && e.possible(t.condition) {
				hooks = append(hooks, Hook{t.name, t.element.Position})
			}
		}
	}
	return hooks
}

// Files lists the project and all that it imports, apart from the toolset's files.
func (e *Evaluation) Files() []string { return slices.Clip(e.imported) }

// Has reports whether the item has this custom metadata, even if it is empty.
func (it *Item) Has(key string) bool { return it.index(nameOf(key)) >= 0 }

// RecursiveDir returns the folders that a wildcard stood for, with a slash at the end.
func (it *Item) RecursiveDir() string { return it.recursiveDir }

// Without returns presets that leave some properties alone. The groups stay the same.
func (p *Presets) Without(properties []string) *Presets {
	fewer := &Presets{groups: p.groups, items: p.items, rules: table[[]preset]{slots: p.rules.slots, entries: slices.Clone(p.rules.entries)}}
	for _, property := range properties {
		if rules := fewer.rules.get(nameOf(property)); rules != nil {
			*rules = nil
		}
	}
	return fewer
}
