package eval

import (
	"strings"
)

// TargetsFile is a point of evaluation at which the toolset's files define targets. Those replace the user's earlier ones
// of the same name, and their hooks run after the user's earlier ones.
type TargetsFile uint8

// The points. A project that never reaches one lacks its targets.
const (
	CommonTargets TargetsFile = iota // Microsoft.Common.targets and NuGet.targets
	BuildTargets                     // Microsoft.Common.CurrentVersion.targets, which an outer build lacks
	SDKTargets                       // Microsoft.NET.Sdk.targets, which follows Directory.Build.targets and which an outer build lacks
	PackTargets                      // NuGet's pack targets, which come last
	targetsFiles
)

// DefineToolsetTargets marks that evaluation has reached such a point.
func (e *Evaluation) DefineToolsetTargets(file TargetsFile) {
	e.toolsetTargetsAt[file] = len(e.targets) + 1
}

// ToolsetTarget is a target of MSBuild's, NuGet's or the SDK's files, done in Go. T is what its functions work on.
type ToolsetTarget[T any] struct {
	Name string
	File TargetsFile
	// DependsOn, Before and After are names between spaces. DependsOn may also have $(Property), for a list that users extend.
	DependsOn, Before, After string
	If                       func(T) bool // may be nil
	Do                       func(T)      // nil for a target that is only a place for hooks
	// MayBeReplaced says that a user's target of the same name can run in its place. Otherwise such a project needs MSBuild.
	MayBeReplaced bool
	// RanInBuild says that every build runs the target, so that it runs as under Build.Repeat, with its dependencies and hooks.
	// Do may then be called under an unknown condition, and again later.
	RanInBuild bool
}

// TargetTable is the toolset's targets for one purpose, such as restore. It is safe for concurrent use.
type TargetTable[T any] struct {
	targets []ToolsetTarget[T]
	graph   toolsetGraph
	tasks   map[string]Task
}

// toolsetGraph is the part of a table that does not depend on T. Targets are known by their index.
type toolsetGraph struct {
	nodes  []toolsetNode
	byName map[string]int // in lower case
}

type toolsetNode struct {
	name          string
	file          TargetsFile
	mayBeReplaced bool
	ranInBuild    bool
	dependsOn     []dependency
	hooks         hooks
}

// dependency is a target, or else a property that names some.
type dependency struct {
	target   int
	property string
}

// hooks are the targets that run before and after one, in order.
type hooks struct{ before, after []int }

// NewTargetTable takes targets in the order of their definitions, and the tasks that users' targets may call, by name in lower case.
// It panics at a name that is not among the targets.
func NewTargetTable[T any](tasks map[string]Task, targets []ToolsetTarget[T]) *TargetTable[T] {
	g := toolsetGraph{nodes: make([]toolsetNode, len(targets)), byName: make(map[string]int, len(targets))}
	for i, t := range targets {
		g.nodes[i], g.byName[strings.ToLower(t.Name)] = toolsetNode{name: t.Name, file: t.File, mayBeReplaced: t.MayBeReplaced, ranInBuild: t.RanInBuild}, i
	}
	find := func(name string) int {
		i, ok := g.byName[strings.ToLower(name)]
		if !ok {
			panic("eval: the table has no target " + name)
		}
		return i
	}
	for i, t := range targets {
		for name := range strings.FieldsSeq(t.DependsOn) {
			if property, isList := strings.CutPrefix(name, "$("); isList {
				g.nodes[i].dependsOn = append(g.nodes[i].dependsOn, dependency{property: strings.TrimSuffix(property, ")")})
			} else {
				g.nodes[i].dependsOn = append(g.nodes[i].dependsOn, dependency{target: find(name)})
			}
		}
		for name := range strings.FieldsSeq(t.Before) {
			g.nodes[find(name)].hooks.before = append(g.nodes[find(name)].hooks.before, i)
		}
		for name := range strings.FieldsSeq(t.After) {
			g.nodes[find(name)].hooks.after = append(g.nodes[find(name)].hooks.after, i)
		}
	}
	return &TargetTable[T]{targets: targets, graph: g, tasks: tasks}
}

// Has reports whether the table has a target.
func (t *TargetTable[T]) Has(name string) bool {
	_, ok := t.graph.byName[strings.ToLower(name)]
	return ok
}

// Start begins a build of an evaluated project, in which the table's functions get host. Nothing runs yet.
// From now on the evaluation's properties and items are those of this build, until another is started or run.
func (t *TargetTable[T]) Start(e *Evaluation, host T) *Build {
	b := &Build{e: e, toolset: &t.graph, tasks: t.tasks, finished: &frame{}}
	b.toolsetHolds = func(i int) bool { return t.targets[i].If == nil || t.targets[i].If(host) }
	b.toolsetRuns = func(i int) {
		if do := t.targets[i].Do; do != nil {
			do(host)
		}
	}
	b.link()
	e.frame = b.finished
	return b
}
