package resolve

import (
	"slices"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// Silences reports whether NoWarn switches a code off for a package: on its own reference,
// or on every route to it, by a project on that route.
func (g *Graph) Silences(code, id string) bool {
	if silences(g.Target, code, id) {
		return true
	}
	target := g.Node(id)
	if target == nil || target.Kind == Project {
		return false
	}
	seen, silenced := map[*Node]bool{}, false
	for queue := []*Node{g.Root}; len(queue) > 0; queue = queue[1:] {
		n := queue[0]
		switch {
		case n == target:
			return false
		case n == nil || seen[n]:
			continue
		case n.Target != nil && (slices.Contains(n.Spec.Warnings.NoWarn, code) || silences(n.Target, code, id)):
			silenced = true
			continue
		}
		seen[n] = true
		for _, e := range n.Edges {
			// NuGet does not look into a project that stands in for a package.
			if to := g.Follow(e); to != nil && (to.Kind != Project || e.binds == toProject) {
				queue = append(queue, to)
			}
		}
		for _, row := range g.unusedPins(n) {
			queue = append(queue, g.Node(row.ID))
		}
	}
	return silenced
}

func silences(t *dgspec.Target, code, id string) bool {
	d := t.Dependency(id)
	return d != nil && slices.Contains(d.NoWarn, code)
}
