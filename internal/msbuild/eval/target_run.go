package eval

import (
	"slices"
	"strings"
)

// TargetRun describes the targets that MSBuild would run for one purpose, such as writing a package's manifest.
// Nothing is run here: the description serves to find the user's targets that would run too.
type TargetRun struct {
	// ToolsetRuns reports whether a target of the toolset (the SDK's or NuGet's) is part of the run.
	ToolsetRuns func(toolsetTarget string) bool
	// ListProperties are properties, such as BeforePack, whose values name more targets to run.
	ListProperties []string
	// IfDefined are targets, such as BeforeBuild, that do nothing unless a user defines them.
	IfDefined []string
	// RanInBuild says that the build has already run these targets, so the files that they write exist and they raised no error.
	// Only the properties and items that they set still matter. The project's InitialTargets count only in such a run.
	RanInBuild bool
}

// MarkRunEffectsUnknown marks as unknown the properties and items that the user's targets may set during a run.
// If one of those targets could do more than that, the evaluation fails with an *Unknown.
func (e *Evaluation) MarkRunEffectsUnknown(run TargetRun) {
	roots := slices.Clone(run.IfDefined)
	if run.RanInBuild {
		roots = slices.Concat(e.initialTargets, run.IfDefined)
	}
	for _, list := range run.ListProperties {
		for _, name := range SplitList(e.Get(list)) {
			switch {
			case run.ToolsetRuns(name):
			case e.HasTarget(name):
				roots = append(roots, name)
			case !run.RanInBuild:
				e.Fail(&Unknown{At: e.Where(list), Construct: "the target " + name})
			}
		}
	}
	e.markEffectsUnknown(hookSearch{roots: roots, runs: run.ToolsetRuns, ranInBuild: run.RanInBuild})
}

// DropTargets forgets the targets of the files that isToolsets picks, because the caller does their work in Go.
func (e *Evaluation) DropTargets(isToolsets func(file string) bool) {
	e.targets = slices.DeleteFunc(e.targets, func(t *target) bool { return isToolsets(t.element.Position.File) })
}

// DetachAfter returns the user's targets whose only hook is AfterTargets on this target of the toolset, and takes that hook off them.
func (e *Evaluation) DetachAfter(toolsetTarget string) (hooks []Hook) {
	for i, t := range e.targets {
		if t.before.text == "" && strings.EqualFold(strings.Trim(t.after.text, "; "), toolsetTarget) {
			if e.possible(t.condition) {
				hooks = append(hooks, Hook{t.name, t.element.Position})
			}
			detached := *t
			detached.after = expression{}
			e.targets[i] = &detached
		}
	}
	return hooks
}

// HooksSetting lists the user's targets that have BeforeTargets or AfterTargets, and may set a property.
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
