package dgspec

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// VersionTable maps package ids, in any letter case, to ranges: central versions, or a prune list. A nil table is empty.
type VersionTable struct {
	rows    []VersionRow // in order of ids
	written []VersionRow // in the order of their items
	byID    map[string]VersionRow
	encoded jsonfile.Fragment
}

// VersionRow is a row of a VersionTable. The range is encoded as it was written.
type VersionRow struct {
	ID    string
	Range *version.Range
}

// NewVersionTable returns a table, or nil for no rows. Of two rows with one id, the first counts.
func NewVersionTable(rows []VersionRow) *VersionTable {
	if len(rows) == 0 {
		return nil
	}
	t := &VersionTable{written: make([]VersionRow, 0, len(rows)), byID: make(map[string]VersionRow, len(rows))}
	for _, row := range rows {
		if key := strings.ToLower(row.ID); t.byID[key].Range == nil {
			t.byID[key] = row
			t.written = append(t.written, row)
		}
	}
	t.rows = slices.Clone(t.written)
	slices.SortFunc(t.rows, func(a, b VersionRow) int { return ordinal.CompareFold(a.ID, b.ID) })
	return t
}

// Find returns the range of an id, or nil. It is fastest for an id in lower case.
func (t *VersionTable) Find(id string) *version.Range { return t.Row(id).Range }

// Row is Find with the id as the table spells it.
func (t *VersionTable) Row(id string) VersionRow {
	if t == nil {
		return VersionRow{}
	}
	return t.byID[strings.ToLower(id)]
}

// Rows returns the rows in order of ids.
func (t *VersionTable) Rows() []VersionRow {
	if t == nil {
		return nil
	}
	return t.rows
}

// RowsAsWritten returns the rows in the order in which NewVersionTable got them.
func (t *VersionTable) RowsAsWritten() []VersionRow {
	if t == nil {
		return nil
	}
	return t.written
}

// encode writes a table of p. Before SDK 10.0.300, NuGet sorts it for the file, but not for the hash, which is of the compact form.
func (t *VersionTable) encode(w *jsonfile.Writer, name string, p *Project) {
	if t == nil {
		return
	}
	rows := t.rows
	if w.Compact && !p.SDKAtLeast(10, 300) {
		rows = t.written
	}
	w.Key(name).Cached(&t.encoded, func(w *jsonfile.Writer) {
		w.Object()
		for _, row := range rows {
			w.Key(row.ID).String(row.Range.Original())
		}
		w.EndObject()
	})
}
