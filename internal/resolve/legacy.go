package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/spec"
	"github.com/nugettask/nugettask/internal/version"
)

// branch is a node of the whole tree, in which a package appears once for each route to it.
type branch struct {
	Node
	up       *branch
	declared *Edge // as the parent wrote it
	children []*branch
	askers   []*branch // of a pinned package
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
	for round := 0; round < 1000 && !t.settleRound(); round++ {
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
		if (b == t.root || e.Private != spec.AllAssets) && t.isOpen(b, e) {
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
		if below.name == e.name {
			t.graph.Cycles = append(t.graph.Cycles, Dispute{From: &b.Node, Edge: e})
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
	pinned := t.pin(e)
	if pinned == nil || b == t.root {
		return true
	}
	at := slices.IndexFunc(t.pinned, func(p *branch) bool { return p.Edge.name == e.name })
	if at < 0 {
		at, t.pinned = len(t.pinned), append(t.pinned, &branch{Node: Node{Edge: pinned, Pinned: true}})
	}
	t.pinned[at].askers = append(t.pinned[at].askers, b)
	t.pinned[at].pinnedFor = append(t.pinned[at].pinnedFor, &b.Node)
	t.override(b, e, pinned)
	return false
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

// settleRound decides each branch that no open dispute can affect, and reports whether none is left.
func (t *tree) settleRound() bool {
	t.spreadRejections()
	standings := t.standings()
	t.root.visit(func(b *branch) bool {
		if b.fate == rejected || standings[b.name].unsure {
			return false
		}
		if b.fate == undecided {
			if b.fate = accepted; version.Compare(b.Version, standings[b.name].highest.Version) < 0 {
				b.fate = rejected
			}
		}
		return b.fate == accepted
	})
	settled := true
	t.root.visit(func(b *branch) bool {
		settled = settled && b.fate != undecided
		return settled
	})
	return settled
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
				p.visit(markUnsure)
				changed = true
			}
		}
	}
	return standings
}

func (t *tree) collect() {
	g := t.graph
	t.root.visit(func(b *branch) bool {
		if b == t.root {
			return true
		}
		g.links = append(g.links, &b.Node)
		known := g.byName.get(b.name.serial)
		if b.fate != rejected && (known == nil || known.Kind != b.Kind && b.Kind == Project) {
			g.add(&b.Node)
		}
		if b.fate == undecided {
			g.Undecided = append(g.Undecided, &b.Node)
		}
		return true
	})
	t.root.visit(func(b *branch) bool {
		winner := g.byName.get(b.name.serial)
		if winner != nil && winner.Kind == Package && b.Edge.binds != toProject && b.fate != undecided && !b.Edge.Range.Satisfies(winner.Version) {
			g.Conflicts = append(g.Conflicts, Dispute{From: b.Parent, Edge: b.Edge, Winner: winner})
		}
		return b.fate == accepted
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
