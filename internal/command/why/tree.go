package why

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Step is a project or a package on the way to the package in question.
type Step struct {
	ID        string `json:"id"`
	Type      string `json:"type"` // project or package
	Version   string `json:"version,omitempty"`
	Requested string `json:"requested,omitempty"` // the range that the step before asks for
	// Decides marks the requests that settled the version.
	Decides bool `json:"decides,omitempty"`
	// Repeated marks a step whose dependencies are shown earlier, so that a tree is no larger than its graph.
	Repeated     bool   `json:"repeated,omitempty"`
	Dependencies []Step `json:"dependencies,omitempty"`

	isTarget bool
	suffix   string // for its label
}

// graph is what PackageReference and packages.config have in common.
type graph struct{ root, target *vertex }

type vertex struct {
	Step
	arcs []arc
}

type arc struct {
	to        *vertex
	requested *version.Range // nil for a project reference
	decides   bool
}

// edgesOf leaves out what a referenced project keeps to itself.
func edgesOf(g *resolve.Graph, n *resolve.Node) []*resolve.Edge {
	return slices.DeleteFunc(slices.Clone(n.Edges), func(e *resolve.Edge) bool {
		return g.Follow(e) == nil || n != g.Root && e.Private == dgspec.AllAssets
	})
}

func nodesOf(g *resolve.Graph) []*resolve.Node { return append([]*resolve.Node{g.Root}, g.Nodes...) }

func verticesOf(g *resolve.Graph, target *resolve.Node) map[*resolve.Node]*vertex {
	vertices := map[*resolve.Node]*vertex{}
	for _, n := range nodesOf(g) {
		vertices[n] = &vertex{Step: Step{ID: n.ID, Type: "package", Version: n.PackageVersion()}}
		if n.Kind == resolve.Project {
			vertices[n].Type = "project"
		}
	}
	for n, v := range vertices {
		for _, e := range edgesOf(g, n) {
			a := arc{to: vertices[g.Follow(e)]}
			if !e.IsProjectReference() {
				a.requested, a.decides = e.Range, g.Follow(e) == target && decides(g, n, e, target)
			}
			v.arcs = append(v.arcs, a)
		}
	}
	return vertices
}

func fromResolved(g *resolve.Graph, target *resolve.Node) graph {
	vertices := verticesOf(g, target)
	return graph{vertices[g.Root], vertices[target]}
}

// declaredBy returns what a package or a project asks for, before pruning.
func declaredBy(g *resolve.Graph, n *resolve.Node) (needs []nuspec.Dependency) {
	if n.Kind == resolve.Package {
		needs, _ = n.Manifest.Dependencies.NearestOf(g.Target.Frameworks())
	} else if n.Target != nil {
		for _, d := range n.Target.Dependencies {
			if d.Private != dgspec.AllAssets {
				needs = append(needs, nuspec.Dependency{ID: d.ID, Range: d.Range})
			}
		}
	}
	return needs
}

// fromPruned has no target unless something in the graph asks for the id.
func fromPruned(g *resolve.Graph, id string) graph {
	vertices := verticesOf(g, nil)
	found := graph{root: vertices[g.Root]}
	for _, n := range g.Nodes {
		for _, d := range declaredBy(g, n) {
			if strings.EqualFold(d.ID, id) && g.Target.Prune.Prunes(d.ID, d.Range) {
				if found.target == nil {
					found.target = &vertex{Step: Step{ID: d.ID, Type: "package"}}
				}
				vertices[n].arcs = append(vertices[n].arcs, arc{to: found.target, requested: d.Range})
			}
		}
	}
	return found
}

// fromClassic takes for the project's own references the packages that no other brings in.
func fromClassic(name string, p *classicrefs.Project, packages map[*classicrefs.Entry]*classicrefs.Package, target *classicrefs.Entry) graph {
	root, vertices := &vertex{Step: Step{ID: name, Type: "project"}}, map[*classicrefs.Entry]*vertex{}
	for _, e := range p.Entries {
		vertices[e] = &vertex{Step: Step{ID: e.ID, Type: "package", Version: e.Version.String()}}
	}
	for _, e := range p.Entries {
		for _, d := range packages[e].Needs(p.Framework) {
			if to := p.Entry(d.ID); to != nil {
				vertices[e].arcs = append(vertices[e].arcs, arc{to: vertices[to], requested: d.Range})
			}
		}
	}
	for _, e := range p.Links(packages).Top() {
		root.arcs = append(root.arcs, arc{to: vertices[e]})
	}
	return graph{root, vertices[target]}
}

// parents has an entry for each vertex that the root leads to.
func (g graph) parents() map[*vertex][]*vertex {
	parents := map[*vertex][]*vertex{g.root: nil}
	for queue := []*vertex{g.root}; len(queue) > 0; queue = queue[1:] {
		for _, a := range queue[0].arcs {
			if _, seen := parents[a.to]; !seen {
				queue = append(queue, a.to)
			}
			parents[a.to] = append(parents[a.to], queue[0])
		}
	}
	return parents
}

// leading returns the vertices from which any of some can be reached.
func (g graph) leading(ends ...*vertex) map[*vertex]bool {
	parents, leads := g.parents(), map[*vertex]bool{}
	for queue := ends; len(queue) > 0; queue = queue[1:] {
		if !leads[queue[0]] {
			leads[queue[0]], queue = true, append(queue, parents[queue[0]]...)
		}
	}
	return leads
}

func treeOf(g graph) Step { return g.grow(g.leading(g.target)) }

// grow returns the paths through the vertices of leads. They end at the target, if there is one.
func (g graph) grow(leads map[*vertex]bool) Step {
	shown := map[*vertex]bool{}
	var grow func(a arc) Step
	grow = func(a arc) Step {
		step := a.to.Step
		if step.Decides = a.decides; a.requested != nil {
			step.Requested = a.requested.String()
		}
		if step.Repeated, step.isTarget = shown[a.to], a.to == g.target; step.Repeated || step.isTarget {
			return step
		}
		shown[a.to] = slices.ContainsFunc(a.to.arcs, func(next arc) bool { return leads[next.to] })
		for _, next := range a.to.arcs {
			if leads[next.to] {
				step.Dependencies = append(step.Dependencies, grow(next))
			}
		}
		return step
	}
	return grow(arc{to: g.root})
}

// Draw returns the steps after s, a line for each.
func (s Step) Draw() string {
	var out strings.Builder
	s.draw(&out, "")
	return out.String()
}

func (s Step) draw(out *strings.Builder, indent string) {
	for i, next := range s.Dependencies {
		branch, below := "├─ ", "│  "
		if i == len(s.Dependencies)-1 {
			branch, below = "└─ ", "   "
		}
		out.WriteString(indent + branch + diag.OneLine(next.label()) + "\n")
		next.draw(out, indent+below)
	}
}

func (s Step) label() string {
	label := strings.TrimSpace(s.ID + " " + s.Version)
	if s.Type == "project" {
		label += " (project)"
	}
	if asked, err := version.ParseRange(s.Requested); err == nil && (s.isTarget || asked.Short() != s.Version) {
		label += "  asked for " + spell(asked)
	}
	switch {
	case s.Decides:
		label += "  <- decides"
	case s.Repeated:
		label += "  (see above)"
	}
	return label + s.suffix
}

// spell gives a range as >= 1.0.0, or as 1.* if it floats.
func spell(r *version.Range) string {
	switch {
	case r.IsFloating() && r.Max.IsZero():
		return r.Lowest()
	case r.Pretty() == "":
		return "any version"
	}
	return strings.Trim(r.Pretty(), "()")
}
