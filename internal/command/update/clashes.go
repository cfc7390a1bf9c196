package update

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// clash is a dependency that does not get what it asks for: a downgrade, a conflict, an exceeded bound or a missing package.
type clash resolve.Dispute

type clashKey struct{ graph, from, to, asked string }

func (c clash) key(g *resolve.Graph) clashKey {
	return clashKey{g.Project.Path + "\x00" + g.Name(), c.From.Key(), strings.ToLower(c.Edge.ID), c.Edge.Range.String()}
}

func clashes(g *resolve.Graph) (all []clash) {
	for _, d := range slices.Concat(g.Downgrades, g.Conflicts) {
		all = append(all, clash(d))
	}
	for _, from := range g.Nodes {
		for _, e := range from.Edges {
			n := g.Follow(e)
			if n != nil && e.Private != dgspec.AllAssets && (n.Kind == resolve.Missing ||
				n.Kind == resolve.Package && !e.Range.Satisfies(n.Version) && version.Compare(n.Version, e.Range.Min) > 0) {
				all = append(all, clash{From: from, Edge: e, Winner: n})
			}
		}
	}
	return all
}

// adjust resolves the new clashes that a dry run of the restore has shown, and reports whether that has changed anything.
// It raises a version that is too low and lowers one that is too high.
// Where it cannot, it takes back the update that has brought the clash.
func (r *references) adjust(outcome workspace.Outcome) (changed bool) {
	var unanswered []clash
	for _, p := range outcome.Projects {
		for _, g := range p.Graphs {
			for _, c := range clashes(g) {
				switch {
				case r.known[c.key(g)]:
				case r.meet(c):
					changed = true
				default:
					unanswered = append(unanswered, c)
				}
			}
		}
	}
	if changed {
		return true
	}
	for _, c := range unanswered {
		changed = r.takeBack(c) || changed
	}
	if changed {
		// What was raised for the sake of those versions need not be any more.
		for _, p := range r.all {
			p.floor = version.Version{}
		}
	}
	return changed
}

// placeIn returns where a project of a graph has the version of a package, or nil.
func (r *references) placeIn(n *resolve.Node, id string) *place {
	if n == nil || n.Target == nil {
		return nil
	}
	return r.byUse[useKey{n.Spec.Path, n.Target.Framework, strings.ToLower(id)}]
}

func (r *references) isFree(p *place) bool {
	return p != nil && p.isFixed() == "" && (r.Version.IsZero() || !p.isTarget)
}

// meet moves the winner's own version into the range that is asked for.
func (r *references) meet(c clash) bool {
	p, asked := r.placeIn(c.Winner.Parent, c.Winner.ID), c.Edge.Range
	switch {
	case !r.isFree(p) || c.Winner.Kind != resolve.Package:
		return false
	case version.Compare(c.Winner.Version, asked.Min) < 0:
		if !p.floor.IsZero() && version.Compare(p.floor, asked.Min) >= 0 {
			return false
		}
		was := p.floor
		p.floor = asked.Min
		if v, err := r.best(p); err != nil || v.IsZero() {
			p.floor = was
			return false
		}
		return true
	case p.chosen.IsZero() || asked.Satisfies(p.chosen) || slices.Contains(p.ceilings, asked):
		return false
	}
	p.ceilings, p.heldBy = append(p.ceilings, asked), c.String()
	return true
}

func (c clash) String() string {
	from := c.From.ID
	if c.From.Kind == resolve.Package {
		from += " " + c.From.Version.String()
	}
	return strings.TrimSpace(from + ", which needs " + c.Edge.ID + " " + c.Edge.Range.Pretty())
}

func (r *references) takeBack(c clash) bool {
	p := cmp.Or(r.movedAbove(c.From, c.Edge.ID), r.movedAbove(c.Winner.Parent, c.Winner.ID))
	if p == nil || slices.ContainsFunc(p.refused, p.chosen.Equal) {
		return false
	}
	p.refused, p.heldBy = append(p.refused, p.chosen), cmp.Or(p.heldBy, c.String())
	return true
}

// movedAbove returns the nearest place with a new version on the route to a dependency of parent.
func (r *references) movedAbove(parent *resolve.Node, id string) *place {
	for ; parent != nil; parent, id = parent.Parent, parent.ID {
		if p := r.placeIn(parent, id); r.isFree(p) && !p.chosen.IsZero() {
			return p
		}
	}
	return nil
}
