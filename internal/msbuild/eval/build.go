package eval

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Build runs the targets of one evaluated project, as one instance of it in MSBuild would. Failures go to the evaluation's Err.
//
// A target runs once: first its dependencies, then the hooks before it in the order of their definitions, its body, and the
// hooks after it. A false condition skips its dependencies and its body but not its hooks, and is tested again when the target
// is asked for again. Under an unknown condition a target runs too, and all that it sets is unknown.
//
// Targets are known by an index: the toolset's come first, and then the user's, which are those of the project and its imports.
type Build struct {
	// Private names, in lower case, properties and item types through which the toolset's real targets talk to each other.
	// The Go ones do not, so a project needs MSBuild if one of its targets that runs mentions one.
	Private []string
	// Other, unless nil, is asked about a target that neither the user nor the table defines. If it reports true,
	// the target counts as done. Otherwise it is one of the SDK's that is not modelled, and the project needs MSBuild.
	Other func(name string) bool

	e            *Evaluation
	toolset      *toolsetGraph
	toolsetHolds func(i int) bool
	toolsetRuns  func(i int)
	tasks        map[string]Task

	own          map[string]int // the user's targets that are in force, by name in lower case
	hooks        map[int]*hooks // for the targets that the user's targets attach to
	counterparts map[int]func()
	states       []targetState
	stack        []int // the targets that are under way
	hasStarted   bool
	holdsBack    int // 1 + the index of the target whose AfterTargets hooks RunWithoutHooksAfter puts off, or 0

	// finished has the changes of the targets that have ended. called has those of the targets that the running one has called,
	// which it must not see, or is nil.
	finished, called *frame
}

type targetState struct {
	done, running bool
	queued        int      // how often it waits in a list of dependencies or hooks
	mayHaveRun    *Unknown // set if it has run under an unknown condition
}

// link settles which definition of each name is in force, and what runs before and after it.
func (b *Build) link() {
	e, first := b.e, len(b.toolset.nodes)
	if b.states = make([]targetState, first+len(e.targets)); len(e.targets) == 0 {
		return
	}
	b.own, b.hooks = map[string]int{}, map[int]*hooks{}
	for i, t := range e.targets {
		key := strings.ToLower(t.name)
		if same, ok := b.toolset.byName[key]; !ok || b.order(same) < b.order(first+i) {
			b.own[key] = first + i
		}
	}
	for i, t := range e.targets {
		if t.before.text+t.after.text == "" || b.find(t.name) != first+i {
			continue
		}
		for _, name := range e.hookedNames(t.before, t) {
			if h := b.hooksToChange(name); h != nil {
				h.before = b.inserted(h.before, first+i)
			}
		}
		for _, name := range e.hookedNames(t.after, t) {
			if h := b.hooksToChange(name); h != nil {
				h.after = b.inserted(h.after, first+i)
			}
		}
	}
}

// order ranks definitions. It is negative for a target of the toolset that the project lacks.
func (b *Build) order(i int) int {
	if first := len(b.toolset.nodes); i >= first {
		return 2*(i-first) + 2
	}
	return 2*b.e.toolsetTargetsAt[b.toolset.nodes[i].file] - 1
}

func (b *Build) inserted(list []int, hook int) []int {
	list = append(slices.Clip(list), hook)
	slices.SortStableFunc(list, func(x, y int) int { return cmp.Compare(b.order(x), b.order(y)) })
	return list
}

// find returns the definition that is in force, or -1.
func (b *Build) find(name string) int {
	key := strings.ToLower(name)
	if i, ok := b.own[key]; ok {
		return i
	}
	if i, ok := b.toolset.byName[key]; ok && b.order(i) > 0 {
		return i
	}
	return -1
}

// inForce returns the target that takes the place of one of the toolset's, which is mostly itself, or -1.
func (b *Build) inForce(i int) int {
	switch {
	case i >= len(b.toolset.nodes):
		return i
	case b.own != nil:
		return b.find(b.toolset.nodes[i].name)
	case b.order(i) < 0:
		return -1
	}
	return i
}

func (b *Build) hooksOf(i int) hooks {
	if h := b.hooks[i]; h != nil {
		return *h
	}
	if i >= len(b.toolset.nodes) { // The toolset's hooks go by name, so they stay with a target that replaces theirs.
		if same, ok := b.toolset.byName[strings.ToLower(b.name(i))]; ok {
			return b.toolset.nodes[same].hooks
		}
		return hooks{}
	}
	return b.toolset.nodes[i].hooks
}

// hooksToChange is nil for a name that no target has. MSBuild ignores hooks on those.
func (b *Build) hooksToChange(name string) *hooks {
	i := b.find(name)
	if i >= 0 && b.hooks[i] == nil {
		b.hooks[i] = new(b.hooksOf(i))
	}
	return b.hooks[i]
}

// ownTarget is nil for one of the toolset's.
func (b *Build) ownTarget(i int) *target {
	if first := len(b.toolset.nodes); i >= first {
		return b.e.targets[i-first]
	}
	return nil
}

func (b *Build) name(i int) string {
	if t := b.ownTarget(i); t != nil {
		return t.name
	}
	return b.toolset.nodes[i].name
}

// where is the innermost of the user's targets that is under way, or else the project.
func (b *Build) where() diag.Position {
	for _, i := range slices.Backward(b.stack) {
		if t := b.ownTarget(i); t != nil {
			return t.element.Position
		}
	}
	return diag.In(b.e.request.Path)
}

// DefinedIn returns the file whose definition of a target is in force, or "" if that is the toolset's or there is none.
func (b *Build) DefinedIn(name string) string {
	if i, ok := b.own[strings.ToLower(name)]; ok {
		return b.ownTarget(i).element.Position.File
	}
	return ""
}

// SetCounterpart has do run in place of the body of one of the user's targets. Its condition, dependencies and hooks stay.
// Through the evaluation's methods, do reads and sets what the body would.
func (b *Build) SetCounterpart(name string, do func()) {
	if i, ok := b.own[strings.ToLower(name)]; ok {
		if b.counterparts == nil {
			b.counterparts = map[int]func(){}
		}
		b.counterparts[i] = do
	}
}

// HasHooksAfter reports whether any of the user's targets asks to run after a target.
func (b *Build) HasHooksAfter(name string) bool {
	i := b.find(name)
	return i >= 0 && slices.ContainsFunc(b.hooksOf(i).after, func(hook int) bool { return b.ownTarget(hook) != nil })
}

// Run runs targets that have not run yet, and before the first of all the project's InitialTargets.
func (b *Build) Run(names ...string) {
	if b.e.frame = b.finished; !b.hasStarted {
		b.hasStarted = true
		b.runAll(b.resolve(b.e.initialTargets))
	}
	b.runAll(b.resolve(names))
}

// Repeat is Run for targets that the project's build has run already. The files that they write exist and they raised no error,
// so only the properties and items that they set still matter: a task that acts, or that we lack, just makes its outputs unknown.
func (b *Build) Repeat(names ...string) {
	outer := b.e.repeats
	b.e.repeats = true
	b.Run(names...)
	b.e.repeats = outer
}

// RunWithoutHooksAfter is Run for a target whose work the caller does afterwards, and for those that come first.
// RunHooksAfter then runs the rest.
func (b *Build) RunWithoutHooksAfter(name string, first ...string) {
	b.holdsBack = b.find(name) + 1
	b.Run(append(slices.Clip(first), name)...)
	b.holdsBack = 0
}

// RunHooksAfter runs the hooks after a target that have not run yet.
func (b *Build) RunHooksAfter(name string) {
	if b.Run(); b.find(name) >= 0 {
		b.runAll(b.hooksOf(b.find(name)).after)
	}
}

// resolve looks names up. One that has no target fails the build, unless Other takes it.
func (b *Build) resolve(names []string) (targets []int) {
	for _, name := range names {
		if i := b.find(name); i >= 0 {
			targets = append(targets, i)
		} else if !b.e.repeats && (b.Other == nil || !b.Other(name)) {
			b.e.Fail(&Unknown{At: b.where(), Construct: "the target " + name + ", which none of the project's files defines"})
		}
	}
	return targets
}

// runAll counts the targets as waiting until their turn. MSBuild does not start a hook after a target if that hook is waiting anyway.
func (b *Build) runAll(targets []int) {
	b.queue(targets)
	b.runQueued(targets)
}

func (b *Build) queue(targets []int) {
	for _, i := range targets {
		if i = b.inForce(i); i >= 0 {
			b.states[i].queued++
		}
	}
}

func (b *Build) runQueued(targets []int) {
	for _, i := range targets {
		if i = b.inForce(i); i >= 0 {
			b.states[i].queued--
			b.run(i)
		}
	}
}

func (b *Build) run(i int) {
	e, state := b.e, &b.states[i]
	if e.err != nil || state.done || !b.mayStart(i) {
		return
	}
	if !e.repeats && b.ranInBuild(i) {
		e.repeats = true
		defer func() { e.repeats = false }()
	}
	state.running, b.stack = true, append(b.stack, i)
	attached := b.hooksOf(i)
	var after []int
	for _, hook := range attached.after {
		if hook = b.inForce(hook); hook >= 0 && b.holdsBack != i+1 && b.states[hook].queued == 0 && !b.states[hook].running {
			after = append(after, hook)
		}
	}
	b.queue(after)
	b.queue(attached.before)
	holds, unknown := b.test(i)
	if unknown = either(unknown, state.mayHaveRun); holds || unknown != nil {
		e.underUnknown(unknown, func() { b.runAll(b.dependencies(i)) })
	}
	b.runQueued(attached.before)
	if (holds || unknown != nil) && e.err == nil {
		e.underUnknown(unknown, func() { b.runBody(i) })
		state.mayHaveRun = either(unknown, e.unknownCondition)
		state.done = state.mayHaveRun == nil
	}
	state.running, b.stack = false, b.stack[:len(b.stack)-1]
	b.runQueued(after)
}

// ranInBuild reports whether a target has RanInBuild, or replaces one that has.
func (b *Build) ranInBuild(i int) bool {
	isToolsets := i < len(b.toolset.nodes)
	if !isToolsets {
		i, isToolsets = b.toolset.byName[strings.ToLower(b.name(i))]
	}
	return isToolsets && b.toolset.nodes[i].ranInBuild
}

func (b *Build) mayStart(i int) bool {
	if b.ownTarget(i) == nil && !b.states[i].running {
		return true
	}
	at := b.where()
	switch same, replaces := b.toolset.byName[strings.ToLower(b.name(i))]; {
	case b.states[i].running:
		var circle []string
		for _, other := range append(slices.Clone(b.stack[slices.Index(b.stack, i):]), i) {
			circle = append(circle, b.name(other))
		}
		b.e.Fail(b.e.mistake(at, "MSB4006", "The targets depend on each other in a circle: %s.", strings.Join(circle, " -> ")))
	case replaces && b.order(same) > 0 && !b.toolset.nodes[same].mayBeReplaced:
		b.e.Fail(&Unknown{At: b.ownTarget(i).element.Position, Construct: "a replacement for the SDK's target " + b.name(i)})
	case len(b.stack) >= maxTargetDepth:
		_ = b.e.pastLimit(&at, "More than the limit of %d targets wait for one another.", maxTargetDepth)
	}
	return b.e.countStep(&at)
}

func (b *Build) test(i int) (bool, *Unknown) {
	if t := b.ownTarget(i); t != nil {
		return b.e.test(t.condition, &scope{items: true, step: b.e.steps})
	}
	return b.toolsetHolds(i), nil
}

func (b *Build) dependencies(i int) (targets []int) {
	if t := b.ownTarget(i); t != nil {
		if b.e.repeats {
			return b.resolve(b.e.hookedNames(t.dependsOn, t))
		}
		return b.resolve(SplitList(b.e.Need(b.e.expand(t.dependsOn, &scope{at: &t.element.Position, items: true, step: b.e.steps}))))
	}
	for _, d := range b.toolset.nodes[i].dependsOn {
		if d.property == "" {
			targets = append(targets, d.target)
		} else {
			targets = append(targets, b.resolve(SplitList(b.e.Final(d.property)))...)
		}
	}
	return targets
}
