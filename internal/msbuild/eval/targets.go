package eval

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Hook is a user's target that MSBuild would run because of its BeforeTargets or AfterTargets.
type Hook struct {
	Name string
	At   diag.Position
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

// hookedNames expands a list of targets. A property that only the real SDK knows, such as $(BuildDependsOn), counts as empty,
// since it names targets of the build. Any other unknown fails the evaluation.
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

// findTarget returns the last definition, which is the one that counts, or -1.
func (e *Evaluation) findTarget(name string) int {
	for i, t := range slices.Backward(e.targets) {
		if strings.EqualFold(t.name, name) {
			return i
		}
	}
	return -1
}

// DropTargets forgets the targets of the files that isToolsets picks, because the caller does their work in Go.
func (e *Evaluation) DropTargets(isToolsets func(file string) bool) {
	for i, t := range slices.Backward(e.targets) {
		if isToolsets(t.element.Position.File) {
			e.targets = slices.Delete(e.targets, i, i+1)
			for file, at := range e.toolsetTargetsAt {
				if at > i+1 {
					e.toolsetTargetsAt[file]--
				}
			}
		}
	}
}
