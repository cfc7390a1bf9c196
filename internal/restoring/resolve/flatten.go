package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// flattener walks the choices once more from the root. What it reaches is the graph,
// and each edge that it meets is checked against the choice for its name.
type flattener struct {
	*chooser
	spare []Node
	// A dispute counts only if a node is made for the demand that stands behind it.
	conflicts, downgrades []suspicion
}

type suspicion struct {
	from   *Node
	edge   *Edge
	winner *choice
	cause  *demand
	// central says that a downgrade is blamed on a central version.
	central bool
}

func about(winner *choice) func(suspicion) bool {
	return func(s suspicion) bool { return s.winner == winner }
}

func (c *chooser) flatten() {
	g := c.graph
	f := flattener{chooser: c, spare: make([]Node, c.chosen.used)}
	g.Nodes = make([]*Node, 0, c.chosen.used)
	g.byName.reserve(c.chosen.used)
	f.nodes.put(c.root.demand.serial, g.Root)
	f.visitEdges(g.Root)
	for i := 0; i < len(g.Nodes); i++ {
		f.visitEdges(g.Nodes[i])
	}
	g.links = g.Nodes
	g.entrances = make([]entrance, 0, len(g.Root.Edges))
	for _, e := range g.Root.Edges {
		if n := g.Follow(e); n != nil && !n.Pinned {
			g.entrances = append(g.entrances, entrance{e, n.Library})
		}
	}
	for _, n := range g.Nodes {
		for _, parent := range c.chosen.get(n.name.serial).parents {
			if f.nodes.get(parent.serial) != nil {
				n.pinnedFor = append(n.pinnedFor, f.nodes.get(parent.serial))
			}
		}
	}
	f.confirm()
}

func (f *flattener) confirm() {
	g := f.graph
	for _, s := range f.conflicts {
		if winner := f.nodes.get(s.cause.serial); winner != nil {
			g.Conflicts = append(g.Conflicts, Dispute{From: s.from, Edge: s.edge, Winner: winner})
		}
	}
	for _, s := range f.downgrades {
		winner := &Node{Library: s.winner.library, Edge: s.winner.Edge, Parent: f.nodes.get(s.cause.serial)}
		if winner.Parent == nil {
			continue
		}
		if s.central {
			winner.Parent = g.Root
		}
		g.Downgrades = append(g.Downgrades, Dispute{From: s.from, Edge: s.edge, Winner: winner, Central: s.central})
	}
}

func (f *flattener) visitEdges(n *Node) {
	from := f.chosen.get(n.name.serial)
	for _, e := range n.Edges {
		to := f.chosen.get(e.name.serial)
		switch {
		case e.name == n.name || e.name == f.root.name, to != nil && to.visited && from.route.passes(e.demand):
			f.graph.Cycles = append(f.graph.Cycles, Dispute{From: n, Edge: e})
		case to == nil:
		case !to.visited:
			to.visited = true
			f.arrive(n, e, to)
		case !to.Range.Covers(e.Range):
			f.checkDowngrade(n, e, to)
		case f.nodes.get(e.demand.serial) == nil && slices.ContainsFunc(f.conflicts, about(to)):
			f.nodes.put(e.demand.serial, &Node{Library: to.library, Edge: to.Edge, Parent: n})
		}
	}
}

// arrive makes the node for a name, unless the first edge to it cannot have the chosen version.
func (f *flattener) arrive(from *Node, e *Edge, to *choice) {
	n := &f.spare[len(f.graph.Nodes)]
	*n = Node{Library: to.library, Parent: from, Edge: to.Edge, Search: to.search, Pinned: to.pinned && !to.direct}
	if n.Pinned {
		n.Parent = f.graph.Root
	}
	switch {
	case e.Private == dgspec.AllAssets:
	case f.pins != nil && !to.direct && !to.Range.Covers(e.Range) && !e.Range.Equal(version.All):
		// Under pinning this is an error even for a package that has no central version.
		f.downgrades = append(f.downgrades, suspicion{from, e, to, f.root.demand, true})
	case n.Kind == Package && !e.Range.Satisfies(n.Version):
		f.conflicts = append(f.conflicts, suspicion{from, e, to, to.demand, false})
		return
	}
	f.nodes.put(to.demand.serial, n)
	f.graph.add(n)
}

func (f *flattener) checkDowngrade(n *Node, e *Edge, to *choice) {
	from := f.chosen.get(n.name.serial)
	if e.Private == dgspec.AllAssets || slices.Contains(from.hidden, e.name) ||
		!to.library.Version.IsZero() && e.Range.Satisfies(to.library.Version) ||
		slices.ContainsFunc(f.downgrades, about(to)) || slices.ContainsFunc(to.outranked, from.route.passes) {
		return
	}
	if at := slices.IndexFunc(to.parents, from.route.passes); at >= 0 && !from.direct {
		f.downgrades = append(f.downgrades, suspicion{n, e, to, to.parents[at], to.pinned})
	} else if f.pins == nil || !to.direct {
		f.downgrades = append(f.downgrades, suspicion{n, e, to, to.route.last, to.pinned})
	}
}
