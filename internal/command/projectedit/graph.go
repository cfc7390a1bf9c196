package projectedit

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Change is a package that comes, goes or gets another version.
type Change struct {
	ID   string `json:"id"`
	From string `json:"from,omitempty"` // empty for one that comes
	To   string `json:"to,omitempty"`   // empty for one that goes
	// Frameworks is empty if it holds for all.
	Frameworks []string `json:"frameworks,omitempty"`
}

// compare lists the changes in order of ids.
func compare(before, after []*resolve.Graph) []Change {
	changes := []Change{}
	add := func(id, from, to, alias string) {
		at := slices.IndexFunc(changes, func(c Change) bool { return c.ID == id && c.From == from && c.To == to })
		if at < 0 {
			at, changes = len(changes), append(changes, Change{ID: id, From: from, To: to})
		}
		changes[at].Frameworks = append(changes[at].Frameworks, alias)
	}
	for _, g := range after {
		old := &resolve.Graph{}
		if at := slices.IndexFunc(before, func(other *resolve.Graph) bool { return other.Target.Alias == g.Target.Alias }); at >= 0 {
			old = before[at]
		}
		for _, n := range g.Nodes {
			if from, to := old.Node(n.ID).PackageVersion(), n.PackageVersion(); to != "" && from != to {
				add(n.ID, from, to, g.Target.Alias)
			}
		}
		for _, n := range old.Nodes {
			if from := n.PackageVersion(); from != "" && g.Node(n.ID).PackageVersion() == "" {
				add(n.ID, from, "", g.Target.Alias)
			}
		}
	}
	for i, c := range changes {
		if len(c.Frameworks) == len(after) {
			changes[i].Frameworks = nil
		}
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Or(ordinal.CompareFold(a.ID, b.ID), cmp.Compare(a.From, b.From)) })
	return changes
}
