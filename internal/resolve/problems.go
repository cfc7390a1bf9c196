package resolve

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/restorelog"
	"github.com/nugettask/nugettask/internal/version"
)

// Blame returns where the project declares the reference that leads to an edge of from.
func Blame(from *Node, e *Edge) diag.Position {
	if entrance := from.Entrance(); entrance != nil {
		return entrance.Position
	}
	return e.Position
}

func (g *Graph) about(entry restorelog.Entry, from *Node, e *Edge) restorelog.Entry {
	return entry.About(e.ID, g.Name()).At(Blame(from, e))
}

// Disputes reports the first cycle, or else the first conflict, or else every downgrade.
func Disputes(graphs []*Graph) []restorelog.Entry {
	for _, g := range graphs {
		for _, d := range g.Cycles {
			return []restorelog.Entry{g.about(restorelog.Errorf("NU1108",
				"%s depends on itself: %s. Use a version without the cycle, or rename the project if it has a package's name.",
				d.Edge.ID, d.From.RouteTo(d.Edge)), d.From, d.Edge)}
		}
	}
	for _, g := range graphs {
		for _, d := range g.Conflicts {
			return []restorelog.Entry{g.about(restorelog.Errorf("NU1107",
				"no version of %s suits both %s and %s. Reference %s %s directly in %s to settle it.",
				d.Winner.ID, d.Winner.Parent.RouteTo(d.Winner.Edge), d.From.RouteTo(d.Edge), d.Winner.ID, d.Winner.Version, g.Root.ID), d.From, d.Edge)}
		}
	}
	var entries []restorelog.Entry
	for _, g := range graphs {
		for _, d := range g.Downgrades {
			if n := g.Follow(d.Edge); n == nil || n.Kind == Package {
				entries = append(entries, g.about(d.asDowngrade(), d.From, d.Edge))
			}
		}
	}
	return restorelog.Merge(entries)
}

func (d Dispute) asDowngrade() restorelog.Entry {
	if d.Central {
		return restorelog.Errorf("NU1109", "the central version of %s is %s, which is too low for %s. Raise its PackageVersion to %s.",
			d.Edge.ID, d.Winner.Version, d.From.RouteTo(d.Edge), d.Edge.Range.Min)
	}
	return restorelog.Warningf("NU1605", "%s is downgraded from %s to %s: the nearer %s wins over %s. Reference %[1]s %[2]s directly.",
		d.Edge.ID, d.Edge.Range.Min, d.Winner.Version, d.Winner.Parent.RouteTo(d.Winner.Edge), d.From.RouteTo(d.Edge))
}

// Surprises reports the packages that got another version than their dependants name.
// With a lock file, a lower bound that was not found is no surprise.
func Surprises(graphs []*Graph, locked bool) []restorelog.Entry {
	var entries []restorelog.Entry
	checks := []func(*Graph) []restorelog.Entry{(*Graph).unboundedReferences, (*Graph).inexactMatches, (*Graph).raisedReferences}
	if locked {
		checks = slices.Delete(checks, 1, 2)
	}
	for _, check := range checks {
		// One surprise for a package is enough.
		earlier := entries
		for _, g := range graphs {
			entries = append(entries, slices.DeleteFunc(check(g), func(e restorelog.Entry) bool {
				return slices.ContainsFunc(earlier, func(other restorelog.Entry) bool { return strings.EqualFold(other.LibraryID, e.LibraryID) })
			})...)
		}
	}
	for _, g := range graphs {
		entries = append(append(entries, g.exceededBounds()...), g.undecided()...)
	}
	return restorelog.Merge(entries)
}

func lacksLowerBound(r *version.Range) bool { return !r.IsFloating() && !r.MinInclusive }

func (g *Graph) unboundedReferences() (entries []restorelog.Entry) {
	for _, d := range g.Target.Dependencies {
		if g.Runtime == "" && (d.Range == nil || lacksLowerBound(d.Range)) {
			entries = append(entries, restorelog.Warningf("NU1604",
				"the reference to %s has no inclusive lower bound, so its version depends on the feeds. Name a lowest version.", d.ID).
				About(d.ID, g.Name()).At(d.Position))
		}
	}
	return entries
}

func (g *Graph) inexactMatches() (entries []restorelog.Entry) {
	for _, n := range g.links {
		var entry restorelog.Entry
		switch asked := n.Edge.Range; {
		case n.Kind != Package || asked.IsFloating():
			continue
		case lacksLowerBound(asked):
			entry = restorelog.Warningf("NU1602", "%s asks for %s without an inclusive lower bound, and got %s. Reference a version directly.",
				n.Parent.label(), n.ID, n.Version)
		case !asked.Min.Equal(n.Version):
			entry = restorelog.Warningf("NU1603", "%s asks for %s %s, but no source has %s, so %s is used. Reference that version directly.",
				n.Parent.label(), n.ID, asked.Pretty(), asked.Min, n.Version)
		default:
			continue
		}
		entries = append(entries, entry.About(n.ID, g.Name()).At(n.Entrance().Position))
	}
	return entries
}

// label names a node without its route, so that a warning about it reads the same in every graph.
func (n *Node) label() string {
	if n.Kind == Project {
		return n.ID
	}
	return n.ID + " " + n.Version.String()
}

func (g *Graph) raisedReferences() (entries []restorelog.Entry) {
	for _, d := range g.Target.Dependencies {
		n := g.Node(d.ID)
		if n != nil && n.Kind == Package && d.Range != nil && d.Range.MinInclusive && !d.Range.IsFloating() && version.Compare(n.Version, d.Range.Min) > 0 {
			entries = append(entries, restorelog.Warningf("NU1601", "the reference to %s %s ended up with %s. Reference that version.",
				d.ID, d.Range.Pretty(), n.Version).About(n.ID, g.Name()).At(d.Position))
		}
	}
	return entries
}

func (g *Graph) exceededBounds() (entries []restorelog.Entry) {
	for _, from := range append([]*Node{g.Root}, g.Nodes...) {
		for _, e := range from.Edges {
			if e.Range.Max.IsZero() {
				continue
			}
			n := g.Follow(e)
			if n == nil || n.Kind != Package || g.isDisputed(e.name) {
				continue
			}
			if order := version.Compare(n.Version, e.Range.Max); order > 0 || order == 0 && !e.Range.MaxInclusive {
				entries = append(entries, g.about(restorelog.Warningf("NU1608", "%s needs %s %s, but %s is used. Update %s, or use a lower %[2]s.",
					from.label(), e.ID, e.Range.WithoutStar().Pretty(), n.Version, from.ID), from, e))
			}
		}
	}
	return entries
}

func (g *Graph) isDisputed(n *name) bool {
	concerns := func(d Dispute) bool { return d.Edge.name == n }
	return slices.ContainsFunc(g.Cycles, concerns) || slices.ContainsFunc(g.Conflicts, concerns) || slices.ContainsFunc(g.Downgrades, concerns)
}

func (g *Graph) undecided() (entries []restorelog.Entry) {
	for _, n := range g.Undecided {
		entries = append(entries, g.about(restorelog.Errorf("NU1106",
			"the version of %s depends on other packages whose versions depend on it. Reference it directly.", n.ID), n.Parent, n.Edge))
	}
	return entries
}
