package eval

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// This file finds the user's targets that a build has not run, so that a caller can warn of them.

// Left lists the user's targets that have not run and may do more than log: those with one of the names, and the hooks on them.
func (b *Build) Left(names ...string) []Hook {
	var candidates []int
	for _, name := range names {
		if i := b.find(name); i >= 0 {
			candidates = slices.Concat(candidates, b.hooksOf(i).before, []int{i}, b.hooksOf(i).after)
		}
	}
	return b.left(candidates, func(t *target) bool {
		p := &parser{path: t.element.Position.File}
		return t.dependsOn.text != "" || slices.ContainsFunc(t.element.Children, func(step *xmlfile.Element) bool {
			return step.Name != "Message" && b.e.possible(p.condition(step))
		})
	})
}

// LeftSetting lists the hooks that have not run, whatever they are attached to, and that may set a property.
func (b *Build) LeftSetting(property string) []Hook {
	var candidates []int
	for i, t := range b.e.targets {
		if i += len(b.toolset.nodes); t.before.text+t.after.text != "" && b.find(t.name) == i {
			candidates = append(candidates, i)
		}
	}
	return b.left(candidates, func(t *target) bool {
		return slices.ContainsFunc(t.element.Children, func(step *xmlfile.Element) bool {
			return step.Name == "PropertyGroup" && step.Child(property) != nil
		})
	})
}

func (b *Build) left(candidates []int, matters func(*target) bool) (hooks []Hook) {
	b.e.frame = b.finished
	for _, i := range candidates {
		t := b.ownTarget(i)
		if t == nil || b.states[i].done || b.states[i].mayHaveRun != nil {
			continue
		}
		if hook := (Hook{t.name, t.element.Position}); !slices.Contains(hooks, hook) && matters(t) && b.e.possible(t.condition) {
			hooks = append(hooks, hook)
		}
	}
	return hooks
}

// possible reports whether a condition in a target is not known to be false.
func (e *Evaluation) possible(c *condition) (possible bool) {
	if c == nil || strings.Contains(c.text, "%(") {
		return true
	}
	e.underUnknown(&Unknown{}, func() { e.when(c, &scope{at: &c.at, items: true, step: e.steps}, func() { possible = true }) })
	return possible
}
