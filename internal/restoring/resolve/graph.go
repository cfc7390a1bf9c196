package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Name is the graph's name in the assets file.
func (r Request) Name() string { return r.onRuntime(r.Project.TargetName(r.Target)) }

// LogName is the graph's name in logs. An SDK that knows aliases logs by them, whichever format of the assets file it writes.
func (r Request) LogName() string {
	if r.Target.Alias != "" && r.Project.SDKAtLeast(10, 300) {
		return r.onRuntime(r.Target.Alias)
	}
	return r.Name()
}

func (r Request) onRuntime(name string) string {
	if r.Runtime == "" {
		return name
	}
	return name + "/" + r.Runtime
}

// Empty returns the graph of a restore that failed before it could resolve anything.
func Empty(request Request) *Graph { return &Graph{Request: request} }

// Follow returns the node that an edge leads to, or nil if the edge was left out.
func (g *Graph) Follow(e *Edge) *Node { return g.byName.get(e.name.serial) }

// FollowFirst is Follow, but of several nodes with one name it returns the first that the walk met, and not the project.
func (g *Graph) FollowFirst(e *Edge) *Node { return g.first(e.name) }

func (g *Graph) first(of *name) *Node { return cmp.Or(g.displaced[of], g.byName.get(of.serial)) }

// IsFirst reports whether the walk met no other node of n's name before n.
func (g *Graph) IsFirst(n *Node) bool { return n == g.Root || g.first(n.name) == n }

// IsShadowed reports whether n is a package that has the id and version of a project in the graph. Only the project is listed.
func (g *Graph) IsShadowed(n *Node) bool {
	other := g.byName.get(n.name.serial)
	return other != n && n.Kind == Package && other.Kind == Project && other.ID == n.ID && other.Version.Equal(n.Version)
}

// Node returns the node with an id, or nil.
func (g *Graph) Node(id string) *Node {
	if g.Root == nil {
		return nil
	}
	return g.byName.get(g.names.name(id).serial)
}

// PackageVersion is empty for all but a package. n may be nil.
func (n *Node) PackageVersion() string {
	if n == nil || n.Kind != Package {
		return ""
	}
	return n.Version.String()
}

// Route spells how the root comes to n: App -> A 1.0.0 -> B 2.0.0.
func (n *Node) Route() string {
	var steps []string
	var passed []*Node // What asks for a pinned package may itself hang from it.
	for n != nil {
		if steps = append(steps, n.label()); len(n.pinnedFor) > 0 && !n.pinnedFor[0].Pinned && !slices.Contains(passed, n) {
			passed, n = append(passed, n), n.pinnedFor[0]
		} else {
			n = n.Parent
		}
	}
	slices.Reverse(steps)
	return strings.Join(steps, " -> ")
}

// RouteTo spells how the root comes to one of n's edges: App -> A 1.0.0 -> B (>= 2.0.0).
func (n *Node) RouteTo(e *Edge) string {
	if e.binds == toProject {
		return n.Route() + " -> " + e.ID
	}
	return n.Route() + " -> " + spell(e.ID, e.Range)
}

func (n *Node) root() *Node {
	for n.Parent != nil {
		n = n.Parent
	}
	return n
}

// Entrance returns the root's own edge on the route to n, or nil for the root.
func (n *Node) Entrance() *Edge {
	for n.Parent != nil && n.Parent.Parent != nil {
		n = n.Parent
	}
	return n.Edge
}

// Compare gives the order of the assets file: by kind, id and version.
func Compare(a, b *Node) int {
	if a.Kind != b.Kind {
		return cmp.Compare(a.Kind, b.Kind)
	}
	if order := ordinal.CompareFold(a.ID, b.ID); order != 0 {
		return order
	}
	return version.Compare(a.Version, b.Version)
}

func (g *Graph) sortNodes() {
	slices.SortFunc(g.Nodes, Compare)
	for i, n := range g.Nodes {
		n.Index = int32(i)
	}
	g.Root.Index = int32(len(g.Nodes))
}

// rootEdge returns the root's own edge with a name, or nil.
func (g *Graph) rootEdge(of *name) *Edge {
	if at := slices.IndexFunc(g.Root.Edges, func(e *Edge) bool { return e.name == of }); at >= 0 {
		return g.Root.Edges[at]
	}
	return nil
}

// unusedPins returns the central versions that a pinning project does not reference. The legacy algorithm lists them among its dependencies.
func (g *Graph) unusedPins(n *Node) (rows []dgspec.VersionRow) {
	if !g.Legacy || n.Target == nil || !n.Spec.Central.Enabled || !n.Spec.Central.TransitivePinning {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(n.Target.CentralVersions.Rows()), func(row dgspec.VersionRow) bool {
		return slices.ContainsFunc(n.Edges, func(e *Edge) bool { return strings.EqualFold(e.ID, row.ID) })
	})
}
