package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// spreadAssets works out Node.Assets: along a route each edge can only take kinds away, and routes add up.
func (g *Graph) spreadAssets() {
	type flow struct {
		to     *Node
		assets dgspec.Assets
	}
	queue := make([]flow, 0, 2*len(g.Nodes))
	for _, entrance := range g.entrances {
		queue = append(queue, flow{g.Follow(entrance.edge), entrance.edge.Include})
	}
	for i := 0; i < len(queue); i++ {
		n, assets := queue[i].to, queue[i].assets
		if n == nil || n.reached && assets&^n.Assets == 0 {
			continue
		}
		n.reached, n.Assets = true, n.Assets|assets
		onward := n.Edges
		if i < len(g.entrances) {
			// NuGet goes on from what the root's reference found, even if that has lost to a namesake.
			onward = g.entrances[i].found.Edges
		}
		for _, e := range onward {
			to, passed := g.Follow(e), assets&e.Include&^e.Private
			if e.Private != dgspec.AllAssets && to != nil && (!to.reached || passed&^to.Assets != 0) {
				queue = append(queue, flow{to, passed})
			}
		}
	}
	for _, n := range g.Nodes {
		if !n.reached {
			n.Assets = dgspec.AllAssets &^ dgspec.ContentFiles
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
	if g.Legacy {
		for _, n := range g.Nodes {
			n.Assets = g.byName.get(n.name.serial).Assets
		}
	}
}

// PinnedPrivate returns the assets of a pinned package that no reference of the root passes on.
func (g *Graph) PinnedPrivate(pinned *Node) dgspec.Assets {
	private := dgspec.AllAssets
	for queue, i := []*Node{pinned}, 0; i < len(queue); i++ {
		n, parents := queue[i], queue[i].pinnedFor
		switch {
		case n.Pinned || n == g.Root:
		case n.Parent == g.Root:
			private &= g.rootEdge(n.name).Private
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
