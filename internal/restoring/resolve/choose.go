package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// route is the demands that lead from the root to an edge's parent, the last first.
type route struct {
	last   *demand
	before *route
	length int
}

func (c *chooser) extend(r *route, d *demand) *route {
	longer := c.routes.new()
	if *longer = (route{last: d, before: r, length: 1}); r != nil {
		longer.length += r.length
	}
	return longer
}

func (r *route) passes(d *demand) bool {
	for ; r != nil; r = r.before {
		if r.last == d {
			return true
		}
	}
	return false
}

// inLineWith reports whether one route is the beginning of the other.
func (r *route) inLineWith(other *route) bool {
	for r != other && r != nil && other != nil {
		switch {
		case r.length > other.length:
			r = r.before
		case r.length < other.length:
			other = other.before
		case r.last != other.last:
			return false
		default:
			r, other = r.before, other.before
		}
	}
	return true
}

// hidden is the names that a project above has made private. It is never changed in place.
type hidden []*name

func (h hidden) includes(other hidden) bool {
	return !slices.ContainsFunc(other, func(n *name) bool { return !slices.Contains(h, n) })
}

// candidate is an edge on one route, waiting for its turn.
type candidate struct {
	*Edge
	search         Search
	route          *route
	parent         *demand
	hidden         hidden
	direct, pinned bool
}

// choice is the candidate that holds a name for now.
type choice struct {
	candidate
	library *Library
	// hiddenBefore holds what was hidden on the other routes on which it was expanded.
	hiddenBefore []hidden
	// outranked holds the parents of cousins that asked for less. Nothing below them can ask for more.
	outranked []*demand
	parents   []*demand // of a pinned package
	visited   bool      // by the flattener
}

func (c *choice) hidesNothing() bool { return len(c.hidden) == 0 }

func (c *choice) addParent(parent *demand) {
	if c.pinned && !c.direct && !slices.Contains(c.parents, parent) {
		c.parents = append(c.parents, parent)
	}
}

// eviction remembers a demand that lost, across fresh starts.
type eviction struct {
	winner *route // to the winner, and including it
	name   *name
	binds  binding
}

type chooser struct {
	*walk
	root *Edge
	*scratch
}

type verdict uint8

const (
	skip verdict = iota
	expand
	startOver
)

func (w *walk) chooseAndFlatten() error {
	root := w.graph.Root
	c := &chooser{walk: w, scratch: scratches.Get().(*scratch)}
	defer c.release()
	c.root = w.session.edge(Edge{ID: root.ID, Range: version.AtLeast(root.Version), binds: toProject})
	for _, e := range root.Edges {
		c.direct.put(e.name.serial, e.binds != toProject)
	}
	for {
		finished, err := c.pass()
		if err != nil {
			return err
		}
		if finished {
			c.flatten()
			return nil
		}
	}
}

func (c *chooser) pass() (finished bool, err error) {
	c.chosen.clear()
	c.queue, c.head = c.queue[:0], 0
	c.expand(c.choose(candidate{Edge: c.root}, c.graph.Root.Library))
	for c.head < len(c.queue) {
		next := c.queue[c.head]
		c.head++
		library, err := c.follow(next.Edge, next.search)
		if err != nil {
			return false, err
		}
		switch c.judge(next, library) {
		case expand:
			c.expand(c.chosen.get(next.name.serial))
		case startOver:
			return false, nil
		}
	}
	return true, nil
}

func (c *chooser) choose(next candidate, library *Library) *choice {
	chosen := c.choices.new()
	*chosen = choice{candidate: next, library: library}
	chosen.addParent(next.parent)
	c.chosen.put(next.name.serial, chosen)
	return chosen
}

func (c *chooser) judge(next candidate, library *Library) verdict {
	if lost, ok := c.evicted[next.demand]; ok && (lost.binds == toPackage || next.binds != toPackage) {
		return skip
	}
	held := c.chosen.get(next.name.serial)
	switch {
	case held == nil:
		c.choose(next, library)
		return expand
	case held.direct, held.binds == toProject && next.binds != toProject && library.Kind == Project:
		return skip
	case isMoreSpecific(next, held) || !held.Range.Covers(next.Range):
		if held.binds != toProject && next.binds != toProject && held.isNearerThan(next) {
			return skip
		}
		return c.evict(held, next, library)
	case !held.Range.Equal(next.Range):
		if !held.route.inLineWith(next.route) {
			held.outranked = append(held.outranked, next.route.last)
		}
		return skip
	}
	return c.revisit(held, next, library)
}

// isMoreSpecific reports whether next says which of a project and a package it wants, where held takes either.
func isMoreSpecific(next candidate, held *choice) bool {
	return held.binds == toEither &&
		(next.binds == toProject || next.binds == toPackage && next.demand == held.demand && held.library.Kind == Project)
}

func (c *choice) isNearerThan(next candidate) bool {
	return next.route.length > 2 && slices.Contains(c.parents, next.route.before.last) ||
		c.route.inLineWith(next.route) || slices.ContainsFunc(c.outranked, next.route.passes)
}

// evict gives a name to a cousin that asks for more. If the loser has already had an effect, the walk starts over without it.
func (c *chooser) evict(held *choice, next candidate, library *Library) verdict {
	c.chosen.put(next.name.serial, nil)
	hadEffect := false
	for other, lost := range c.evicted {
		if lost.winner.passes(held.demand) && (lost.name != next.name || lost.binds == toPackage) {
			delete(c.evicted, other)
			hadEffect = true
		}
	}
	for _, other := range c.chosen.slots {
		hadEffect = hadEffect || other.value != nil && other.value.route.passes(held.demand)
	}
	c.evicted[held.demand] = eviction{c.extend(next.route, next.demand), next.name, held.binds}
	if hadEffect {
		return startOver
	}
	c.choose(next, library)
	kept := slices.DeleteFunc(c.queue[c.head:], func(waiting candidate) bool { return waiting.route.passes(held.demand) })
	c.queue = c.queue[:c.head+len(kept)]
	return expand
}

// revisit handles the same range on another route, which matters when less is hidden there.
func (c *chooser) revisit(held *choice, next candidate, library *Library) verdict {
	held.addParent(next.parent)
	if held.hidesNothing() && held.route.inLineWith(next.route) ||
		len(next.hidden) > 0 && (next.hidden.includes(held.hidden) || slices.ContainsFunc(held.hiddenBefore, next.hidden.includes)) {
		return skip
	}
	again := c.choose(next, library)
	again.direct, again.pinned, again.parents = held.direct, held.pinned, held.parents
	if len(next.hidden) > 0 {
		again.hiddenBefore = append(held.hiddenBefore, held.hidden) //nolint:gocritic // held is replaced.
	}
	return expand
}

// expand queues the edges of a choice.
func (c *chooser) expand(from *choice) {
	isRoot, hides := from.Edge == c.root, from.hidden
	for _, e := range from.library.Edges {
		if !isRoot && e.Private == dgspec.AllAssets && !slices.Contains(hides, e.name) {
			hides = append(slices.Clip(hides), e.name)
		}
	}
	onward := c.extend(from.route, from.demand)
	for _, e := range from.library.Edges {
		direct := isRoot && e.binds != toProject
		if e.name == c.root.name || !from.pinned && slices.Contains(hides, e.name) || !direct && c.direct.get(e.name.serial) {
			continue
		}
		if held := c.chosen.get(e.name.serial); held != nil && held.demand == e.demand && held.hidesNothing() {
			held.addParent(from.demand)
			continue
		}
		next := candidate{Edge: c.onThisRuntime(e), route: onward, parent: from.demand, hidden: hides, direct: direct}
		if pinned := c.pin(e); pinned != nil {
			if next.pinned = true; !direct {
				next.Edge, next.route = pinned, c.extend(nil, c.root.demand)
			}
		}
		next.search = c.start(next.Edge)
		c.queue = append(c.queue, next)
	}
}
