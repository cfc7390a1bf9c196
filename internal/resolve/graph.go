package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/ordinal"
	"github.com/nugettask/nugettask/internal/spec"
)

// Name is the graph's name in the assets file and in logs.
func (r Request) Name() string {
	if r.Runtime == "" {
		return r.Project.TargetName(r.Target)
	}
	return r.Project.TargetName(r.Target) + "/" + r.Runtime
}

// Empty returns the graph of a restore that failed before it could resolve anything.
func Empty(request Request) *Graph { return &Graph{Request: request} }

// Follow returns the node that an edge leads to, or nil if the edge was left out.
func (g *Graph) Follow(e *Edge) *Node { return g.byName.get(e.name.serial) }

// Node returns the node with an id, or nil.
func (g *Graph) Node(id string) *Node {
	if g.Root == nil {
		return nil
	}
	return g.byName.get(g.names.name(id).serial)
}

// Route spells how the root comes to n: App -> A 1.0.0 -> B 2.0.0.
func (n *Node) Route() string {
	step := n.ID
	if n.Kind == Package {
		step += " " + n.Version.String()
	}
	switch {
	case len(n.pinnedFor) > 0 && !n.pinnedFor[0].Pinned:
		return n.pinnedFor[0].Route() + " -> " + step
	case n.Parent != nil:
		return n.Parent.Route() + " -> " + step
	}
	return step
}

// RouteTo spells how the root comes to one of n's edges: App -> A 1.0.0 -> B (>= 2.0.0).
func (n *Node) RouteTo(e *Edge) string {
	if e.binds == toProject {
		return n.Route() + " -> " + e.ID
	}
	return strings.TrimSpace(n.Route() + " -> " + e.ID + " " + e.Range.WithoutStar().Pretty())
}

// Entrance returns the root's own edge on the route to n, or nil for the root.
func (n *Node) Entrance() *Edge {
	for n.Parent != nil && n.Parent.Parent != nil {
		n = n.Parent
	}
	return n.Edge
}

func (g *Graph) sortNodes() {
	slices.SortFunc(g.Nodes, func(a, b *Node) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), ordinal.CompareFold(a.ID, b.ID)) })
	for i, n := range g.Nodes {
		n.Index = int32(i)
	}
	g.Root.Index = int32(len(g.Nodes))
}

// spreadAssets works out Node.Assets: along a route each edge can only take kinds away, and routes add up.
func (g *Graph) spreadAssets() {
	type flow struct {
		to     *Node
		assets spec.Assets
	}
	queue := make([]flow, 0, 2*len(g.Nodes))
	for _, e := range g.Root.Edges {
		queue = append(queue, flow{g.Follow(e), e.Include})
	}
	for i := 0; i < len(queue); i++ {
		n, assets := queue[i].to, queue[i].assets
		if n == nil || n.reached && assets&^n.Assets == 0 {
			continue
		}
		n.reached, n.Assets = true, n.Assets|assets
		for _, e := range n.Edges {
			next := flow{g.Follow(e), assets & e.Include &^ e.Private}
			if e.Private != spec.AllAssets && next.to != nil && (!next.to.reached || next.assets&^next.to.Assets != 0) {
				queue = append(queue, next)
			}
		}
	}
	for _, n := range g.Nodes {
		if !n.reached {
			n.Assets = spec.AllAssets &^ spec.ContentFiles
		}
	}
	// What the project says of a package itself is final.
	for _, d := range g.Target.Dependencies {
		if n := g.Node(d.ID); n != nil {
			if n.Assets = d.Include; g.Target.Prune.Prunes(d.ID, d.Range) {
				n.Assets = 0
			}
		}
	}
}

// PinnedPrivate returns the assets of a pinned package that no reference of the root passes on.
func (g *Graph) PinnedPrivate(pinned *Node) spec.Assets {
	private := spec.AllAssets
	for queue, i := []*Node{pinned}, 0; i < len(queue); i++ {
		n, parents := queue[i], queue[i].pinnedFor
		switch {
		case n.Pinned || n == g.Root:
		case n.Parent == g.Root:
			private &= n.Edge.Private
		default:
			parents = []*Node{n.Parent}
		}
		for _, parent := range parents {
			if !slices.Contains(queue, parent) {
				queue = append(queue, parent)
			}
		}
	}
	return private
}

// Silences reports whether NoWarn switches a code off for a package: on its own reference,
// or on every route to it, by a project on that route.
func (g *Graph) Silences(code, id string) bool {
	if silences(g.Target, code, id) {
		return true
	}
	target := g.Node(id)
	if target == nil || target.Kind == Project {
		return false
	}
	seen := map[*Node]bool{}
	for queue := []*Node{g.Root}; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		if n == target {
			return false
		}
		if n == nil || seen[n] || n.Target != nil && (slices.Contains(n.Spec.Warnings.NoWarn, code) || silences(n.Target, code, id)) {
			continue
		}
		seen[n] = true
		for _, e := range n.Edges {
			queue = append(queue, g.Follow(e))
		}
	}
	return true
}

func silences(t *spec.Target, code, id string) bool {
	d := t.Dependency(id)
	return d != nil && slices.Contains(d.NoWarn, code)
}
