package why

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Choice says whether a package is to be drawn, with the paths that lead to it, and what to write after it.
type Choice func(id string) (label string, isChosen bool)

// TreeOf returns the paths to the chosen packages of a graph. Each step has its packages in order of ids, and then its projects.
func TreeOf(g *resolve.Graph, choose Choice) Step { return fromResolved(g, nil).treeTo(choose) }

// TreeOfClassic is TreeOf for a project with packages.config.
func TreeOfClassic(p *classicrefs.Project, packages map[*classicrefs.Entry]*classicrefs.Package, choose Choice) Step {
	return fromClassic("", p, packages, nil).treeTo(choose)
}

func (g graph) treeTo(choose Choice) Step {
	var chosen []*vertex
	for v := range g.parents() {
		slices.SortStableFunc(v.arcs, func(a, b arc) int {
			return cmp.Or(cmp.Compare(a.to.Type, b.to.Type), ordinal.CompareFold(a.to.ID, b.to.ID))
		})
		if label, isChosen := choose(v.ID); isChosen && v.Type == "package" {
			v.suffix, chosen = label, append(chosen, v)
		}
	}
	return g.grow(g.leading(chosen...))
}
