package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// branch is a node of the whole tree, in which a package appears once for each route to it.
type branch struct {
	Node
	up       *branch
	declared *Edge // as the parent wrote it
	children []*branch
	askers   []*branch // of a pinned package
	cycles   []*Edge
	fate     fate
}

type fate uint8

const (
	undecided fate = iota
	accepted
	rejected
)

// shortfall is an edge that a nearer one overrides with less.
type shortfall struct {
	from *branch
	edge *Edge
}

type tree struct {
	*walk
	root       *branch
	pinned     []*branch
	shortfalls []shortfall
	accepted   table[*branch] // the last of each name
}

func (w *walk) buildAndSettle() error {
	t := &tree{walk: w, root: &branch{Node: *w.graph.Root}}
	w.graph.Root = &t.root.Node
	if err := t.grow(t.root); err != nil {
		return err
	}
	for i := 0; i < len(t.pinned); i++ {
		if err := t.attach(t.root, t.pinned[i]); err != nil {
			return err
		}
	}
	// A round decides at least one level of disputes, unless they depend on each other in a circle.
	for before, left := -1, t.settleRound(); left > 0 && left != before; {
		before, left = left, t.settleRound()
	}
	t.collect()
	return nil
}

func (t *tree) attach(parent, b *branch) (err error) {
	b.up, b.Parent, b.Search = parent, &parent.Node, t.start(b.Edge)
	if b.Library, err = t.follow(b.Edge, b.Search); err != nil {
		return err
	}
	parent.children = append(parent.children, b)
	return t.grow(b)
}

func (t *tree) grow(b *branch) error {
	var next []*branch
	for _, e := range b.Edges {
		if (b == t.root || e.Private != dgspec.AllAssets) && t.isOpen(b, e) {
			child := &branch{Node: Node{Edge: t.onThisRuntime(e)}, declared: e}
			t.start(child.Edge)
			next = append(next, child)
		}
	}
	for _, child := range next {
		if err := t.attach(b, child); err != nil {
			return err
		}
	}
	return nil
}

// isOpen reports whether no ancestor of b has settled an edge's name already.
func (t *tree) isOpen(b *branch, e *Edge) bool {
	for below := b; below != nil; below = below.up {
		if below.name == e.name || below.up != nil && below.up.name == e.name {
			b.cycles = append(b.cycles, e)
			return false
		}
		if below.up == nil {
			break
		}
		for _, nearer := range below.up.Edges {
			if nearer != below.declared && nearer.name == e.name && nearer.binds&e.binds != 0 {
				t.override(b, e, nearer)
				return false
			}
		}
	}
	pinned := t.pinnedBranch(e)
	if pinned == nil {
		return true
	}
	pinned.askers, pinned.pinnedFor = append(pinned.askers, b), append(pinned.pinnedFor, &b.Node)
	t.override(b, e, pinned.Edge)
	return false
}

// pinnedBranch returns the branch of the central version that overrides an edge, or nil. A central version is like
// a PackageReference of the root: no project satisfies it, and the root's reference to a project of its name removes it.
func (t *tree) pinnedBranch(e *Edge) *branch {
	row := t.pins.Row(e.name.key)
	if row.Range == nil || e.binds == toProject || t.graph.rootEdge(e.name) != nil {
		return nil
	}
	if at := slices.IndexFunc(t.pinned, func(p *branch) bool { return p.Edge.name == e.name }); at >= 0 {
		return t.pinned[at]
	}
	central := t.session.edge(Edge{ID: row.ID, Range: row.Range, Include: dgspec.AllAssets, Private: dgspec.DefaultPrivate, Position: e.Position, binds: toPackage})
	t.pinned = append(t.pinned, &branch{Node: Node{Edge: t.onThisRuntime(central), Pinned: true}})
	return t.pinned[len(t.pinned)-1]
}

func (t *tree) override(b *branch, e, nearer *Edge) {
	if !nearer.Range.Covers(e.Range) {
		t.shortfalls = append(t.shortfalls, shortfall{b, e})
	}
}

// visit walks breadth-first, and goes below a branch only if enter says so.
func (b *branch) visit(enter func(*branch) bool) {
	for queue := []*branch{b}; len(queue) > 0; queue = queue[1:] {
		if enter(queue[0]) {
			queue = append(queue, queue[0].children...)
		}
	}
}

// standing is how a name stands in one round.
type standing struct {
	highest  *Library
	disputed bool // several libraries claim it
	unsure   bool // it occurs below a disputed library, which may yet lose
}

// settleRound decides each branch that no open dispute can affect, and returns how many are left.
func (t *tree) settleRound() (left int) {
	t.spreadRejections()
	standings := t.standings()
	t.root.visit(func(b *branch) bool {
		if b.fate == rejected || standings[b.name].unsure {
			return false
		}
		if b.fate == undecided {
			if b.fate = rejected; version.Compare(b.Version, standings[b.name].highest.Version) >= 0 {
				b.fate = accepted
				t.accepted.put(b.name.serial, b)
			}
		}
		return b.fate == accepted
	})
	t.root.visit(func(b *branch) bool {
		if b.fate == undecided {
			left++
		}
		return true
	})
	return left
}

func (t *tree) spreadRejections() {
	isLive := func(b *branch) bool { return b.fate != rejected }
	for changed := true; changed; {
		t.root.visit(func(b *branch) bool {
			if b.up != nil && b.up.fate == rejected {
				b.fate = rejected
			}
			return true
		})
		changed = false
		for _, p := range t.pinned {
			if p.fate == undecided && !slices.ContainsFunc(p.askers, isLive) {
				p.fate, changed = rejected, true
			}
		}
	}
}

func (t *tree) standings() map[*name]standing {
	standings := map[*name]standing{}
	t.root.visit(func(b *branch) bool {
		if b.fate != rejected {
			s := standings[b.name]
			s.disputed = s.disputed || s.highest != nil && (s.highest.Kind != b.Kind || !s.highest.Version.Equal(b.Version))
			if s.highest == nil || version.Compare(b.Version, s.highest.Version) > 0 {
				s.highest = b.Library
			}
			standings[b.name] = s
		}
		return b.fate != rejected
	})
	markUnsure := func(b *branch) bool {
		if s := standings[b.name]; b.fate != rejected {
			s.unsure = true
			standings[b.name] = s
		}
		return b.fate != rejected
	}
	t.root.visit(func(b *branch) bool {
		if b.fate != rejected && standings[b.name].disputed {
			b.visit(func(below *branch) bool { return below == b || markUnsure(below) })
			return false
		}
		return b.fate != rejected
	})
	isSafe := func(b *branch) bool {
		return b.fate != rejected && !standings[b.name].disputed && !standings[b.name].unsure
	}
	for changed := true; changed; {
		changed = false
		for _, p := range t.pinned {
			if p.fate == undecided && !standings[p.name].unsure && !slices.ContainsFunc(p.askers, isSafe) {
				p.visit(func(b *branch) bool { return !standings[b.name].unsure && markUnsure(b) })
				changed = true
			}
		}
	}
	return standings
}

// identity tells apart the nodes of a graph. What is missing is reported for each range.
type identity struct {
	name    *name
	kind    Kind
	version string
}

func (b *branch) identity() identity {
	if b.Kind == Missing {
		return identity{b.name, b.Kind, b.Edge.Range.String()}
	}
	return identity{b.name, b.Kind, b.Version.Key()}
}

func (t *tree) collect() {
	g, added := t.graph, map[identity]bool{}
	t.root.visit(func(b *branch) bool {
		for _, e := range b.cycles {
			g.Cycles = append(g.Cycles, Dispute{From: &b.Node, Edge: e})
		}
		if b == t.root {
			return true
		}
		g.links = append(g.links, &b.Node)
		if b.up == t.root && !b.Pinned {
			g.entrances = append(g.entrances, entrance{b.declared, b.Library})
		}
		if id := b.identity(); b.fate != rejected && !added[id] {
			added[id] = true
			g.add(&b.Node)
		}
		if b.fate == undecided {
			g.Undecided = append(g.Undecided, &b.Node)
		}
		winner := t.accepted.get(b.name.serial)
		if b.up.fate == accepted && winner != nil && winner != b && winner.Kind == Package && b.Edge.binds != toProject && !b.Edge.Range.Satisfies(winner.Version) {
			g.Conflicts = append(g.Conflicts, Dispute{From: b.Parent, Edge: b.Edge, Winner: &winner.Node})
		}
		return true
	})
	for _, s := range t.shortfalls {
		if winner := s.winner(); winner != nil && winner.fate == accepted && s.from.fate == accepted {
			g.Downgrades = append(g.Downgrades, Dispute{From: &s.from.Node, Edge: s.edge, Winner: &winner.Node, Central: winner.Pinned})
		}
	}
}

// winner returns the branch nearest the root that overrides the edge with less, unless that one asks for enough.
func (s shortfall) winner() (found *branch) {
	for above := s.from; above != nil; above = above.up {
		for _, side := range above.children {
			switch {
			case side.name != s.edge.name:
			case side.Edge.Range.Covers(s.edge.Range):
				found = nil
			case !s.edge.Range.Satisfies(side.Version):
				found = side
			}
		}
	}
	return found
}
