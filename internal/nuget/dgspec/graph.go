package dgspec

import (
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
)

// Graph is the content of a *.dgspec.json file: the projects to restore, and all that they reference.
type Graph struct {
	Restore  []string
	Projects []*Project
}

// Encode writes the whole file.
func (g Graph) Encode(w *jsonfile.Writer) {
	w.Object()
	w.Key("format").Int(1)
	w.Key("restore").Object()
	for _, path := range slices.SortedFunc(slices.Values(g.Restore), ordinal.ComparePaths) {
		w.Key(path).Literal("{}")
	}
	w.EndObject()
	w.Key("projects").Object()
	for _, p := range slices.SortedFunc(slices.Values(g.Projects), func(a, b *Project) int { return ordinal.ComparePaths(a.Path, b.Path) }) {
		w.Key(p.Path).Cached(&p.encoded, p.Encode)
	}
	w.EndObject()
	w.EndObject()
}
