package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// Blame returns where the project declares the reference that leads to an edge of from.
func Blame(from *Node, e *Edge) diag.Position {
	if entrance := from.Entrance(); entrance != nil {
		return entrance.Position
	}
	return e.Position
}

func (g *Graph) about(entry restorelog.Entry, from *Node, e *Edge) restorelog.Entry {
	return entry.About(e.ID, g.LogName()).At(Blame(from, e))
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
			return []restorelog.Entry{restorelog.Errorf("NU1107",
				"no version of %s suits both %s and %s. Reference %s %s directly in %s to settle it.",
				d.Winner.ID, d.Winner.Parent.RouteTo(d.Winner.Edge), d.From.RouteTo(d.Edge), d.Winner.ID, d.Winner.Version, g.Root.ID).
				About(d.Winner.Edge.ID, g.LogName()).At(Blame(d.From, d.Edge))}
		}
	}
	var entries []restorelog.Entry
	for _, g := range graphs {
		for _, d := range g.Downgrades {
			if n := g.Follow(d.Edge); n == nil || n.Kind == Package || n.Kind == Missing && g.Legacy {
				entry := g.about(d.asDowngrade(), d.From, d.Edge)
				entry.Identity = d.From.path(d.Edge) + "\n" + d.Winner.Parent.path(d.Winner.Edge) + " " + d.Winner.label() + " " + d.Edge.ID
				entries = append(entries, entry)
			}
		}
	}
	return restorelog.Merge(entries)
}

// path spells the way to one of n's edges with all that NuGet shows of it, and no more: a pinned package hangs from the root.
func (n *Node) path(e *Edge) string {
	path := e.name.key + " " + e.Range.WithoutStar().Pretty()
	for ; n.Parent != nil; n = n.Parent {
		if n.Edge.binds != toProject {
			path = n.Version.String() + " " + path
		}
		path = n.ID + " " + path
	}
	return path
}

func (d Dispute) asDowngrade() restorelog.Entry {
	switch {
	case d.Central && d.From.root().Target.CentralVersions.Find(d.Edge.ID) == nil:
		return restorelog.Errorf("NU1109", "%s gets %s, which is too low for %s. Add a PackageVersion of %s for it.",
			d.Edge.ID, d.Winner.Version, d.From.RouteTo(d.Edge), d.Edge.Range.Min)
	case d.Central:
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
	for _, g := range graphs {
		entries = append(entries, g.unboundedReferences()...)
	}
	entries = restorelog.MergeInOrder(entries)
	checks := []func(*Graph) []restorelog.Entry{(*Graph).inexactMatches, (*Graph).raisedReferences}
	if locked {
		checks = checks[1:]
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
		entries = append(entries, g.exceededBounds()...)
	}
	entries = restorelog.Merge(entries)
	for _, g := range graphs {
		entries = append(entries, g.undecided()...)
	}
	return entries
}

// spell writes a dependency: A (>= 1.0.0). The range may be nil.
func spell(id string, r *version.Range) string {
	return strings.TrimSpace(id + " " + cmp.Or(r, version.All).WithoutStar().Pretty())
}

func lacksLowerBound(r *version.Range) bool { return !r.IsFloating() && !r.MinInclusive }

func (g *Graph) unboundedReferences() (entries []restorelog.Entry) {
	name := g.LogName()
	if !g.Project.SDKAtLeast(10, 100) {
		name = g.Target.Framework.DotNetName()
	}
	for _, d := range g.Target.Dependencies {
		if g.Runtime == "" && (d.Range == nil || lacksLowerBound(d.Range)) {
			entries = append(entries, restorelog.Warningf("NU1604",
				"the reference to %s has no inclusive lower bound, so its version depends on the feeds. Name a lowest version.", spell(d.ID, d.Range)).
				About(d.ID, name).At(d.Position))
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
				n.Parent.label(), spell(n.ID, asked), n.Version)
		case !asked.Min.Equal(n.Version):
			entry = restorelog.Warningf("NU1603", "%s asks for %s %s, but no source has %s, so %s is used. Reference that version directly.",
				n.Parent.label(), n.ID, asked.Pretty(), asked.Min, n.Version)
		default:
			continue
		}
		entries = append(entries, entry.About(n.ID, g.LogName()).At(n.Entrance().Position))
	}
	return entries
}

// label names a node without its route, so that a warning about it reads the same in every graph.
func (n *Node) label() string {
	if n.Kind != Package {
		return n.ID
	}
	return n.ID + " " + n.Version.String()
}

func (g *Graph) raisedReferences() (entries []restorelog.Entry) {
	for _, d := range g.Target.Dependencies {
		n := g.first(g.names.name(d.ID))
		if n != nil && n.Kind == Package && d.Range != nil && d.Range.PrefersMin() && version.Compare(n.Version, d.Range.Min) > 0 {
			entries = append(entries, restorelog.Warningf("NU1601", "the reference to %s %s ended up with %s. Reference that version.",
				d.ID, d.Range.Pretty(), n.Version).About(n.ID, g.LogName()).At(d.Position))
		}
	}
	return entries
}

func (g *Graph) exceededBounds() (entries []restorelog.Entry) {
	check := func(from *Node, e *Edge) {
		n := g.FollowFirst(e)
		if n == nil || n.Kind != Package || g.hasError(e.name) {
			return
		}
		if order := version.Compare(n.Version, e.Range.Max); order > 0 || order == 0 && !e.Range.MaxInclusive {
			entries = append(entries, g.about(restorelog.Warningf("NU1608", "%s needs %s, but %s is used. Update %s, or use a lower %s.",
				from.label(), spell(e.ID, e.Range), n.Version, from.ID, e.ID), from, e))
		}
	}
	for _, from := range append([]*Node{g.Root}, g.Nodes...) {
		for _, e := range from.Edges {
			if !e.Range.Max.IsZero() {
				check(from, e)
			}
		}
		for _, row := range g.unusedPins(from) {
			if !row.Range.Max.IsZero() {
				check(from, g.names.edge(Edge{ID: row.ID, Range: row.Range, binds: toPackage}))
			}
		}
	}
	return entries
}

// hasError reports whether a name is in a cycle or a conflict. A downgrade does not count.
func (g *Graph) hasError(n *name) bool {
	concerns := func(d Dispute) bool { return d.Edge.name == n }
	return slices.ContainsFunc(g.Cycles, concerns) || slices.ContainsFunc(g.Conflicts, concerns)
}

// undecided reports each spelling of an id once. NuGet does not merge these across graphs.
func (g *Graph) undecided() (entries []restorelog.Entry) {
	for _, n := range g.Undecided {
		entries = append(entries, g.about(restorelog.Errorf("NU1106",
			"for %s, the version of %s depends on other packages whose versions cannot be settled. Reference it directly.",
			g.LogName(), n.Edge.ID), n.Parent, n.Edge))
	}
	return restorelog.Merge(entries)
}
