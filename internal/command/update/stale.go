package update

import (
	"slices"

	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// setStaleAside takes out of w.Mentions the paths into other versions than the listed one, which merges leave behind.
// Pointing such a path at the new version would import or reference a file twice.
// It returns the elements that name the new version already, and would double another in the same way.
func (w *rewiring) setStaleAside(moves []move) (doubles []*xmlfile.Element) {
	all := w.Mentions
	kept := slices.DeleteFunc(slices.Clone(all), func(m classicrefs.Mention) bool { return isLeftOver(m, all) })
	for _, m := range all {
		at := slices.IndexFunc(moves, func(mv move) bool { return mv.entry == m.Entry })
		if !isLeftOver(m, all) {
			continue
		}
		hasTwin := m.Kind != classicrefs.Other && slices.ContainsFunc(kept, func(other classicrefs.Mention) bool {
			return other.Entry == m.Entry && other.Kind == m.Kind && other.Owner != m.Owner && sameName(m.File())(other.File()) && w.applyTogether(m, other)
		})
		namesNew := at >= 0 && m.Version().Equal(moves[at].to.Version)
		switch {
		case at < 0, !hasTwin && (namesNew || m.Kind == classicrefs.HintPath): // An assembly's only reference must lead somewhere.
			kept = append(kept, m)
		case namesNew:
			doubles = append(doubles, m.Owner)
		case !w.stale[m.Owner]:
			w.stale[m.Owner] = true
			w.warn(m.Position(), "this path into %s is left as it is, because packages.config lists %s. Remove it, or correct it.", m.Folder, m.Entry)
		}
	}
	w.Mentions = kept
	return doubles
}

// isLeftOver judges an import by its Project, whatever version its condition names.
func isLeftOver(m classicrefs.Mention, all []classicrefs.Mention) bool {
	if m.Kind == classicrefs.Other {
		return m.IsStale()
	}
	return !slices.ContainsFunc(all, func(other classicrefs.Mention) bool {
		return other.Owner == m.Owner && other.Entry == m.Entry && !other.IsStale() && (other.Kind != classicrefs.Import || other.Attr == "Project" || !m.IsStale())
	})
}

// applyTogether is false for references under different conditions, as for several frameworks.
func (w *rewiring) applyTogether(a, b classicrefs.Mention) bool {
	conditions := func(e *xmlfile.Element) (all string) {
		for ; e != nil; e = w.File.Parent(e) {
			all += e.Attr("Condition")
		}
		return all
	}
	return a.Kind != classicrefs.HintPath || conditions(a.Element) == conditions(b.Element)
}
