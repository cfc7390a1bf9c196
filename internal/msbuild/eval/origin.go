package eval

import "github.com/nugettask/nugettask/internal/base/diag"

// setFrom is set for a value that a user's file gives.
func (it *Item) setFrom(from *setting, value Value) {
	m := metadatum{from.name, value, &from.at}
	if i := it.index(from.name); i >= 0 {
		it.metadata[i] = m
	} else {
		it.metadata = append(it.metadata, m)
	}
}

// Where returns the attribute or element that last set an item's metadata. It is zero if no user's file did.
func (it *Item) Where(key string) diag.Position {
	if i := it.index(nameOf(key)); i >= 0 && it.metadata[i].at != nil {
		return *it.metadata[i].at
	}
	return diag.Position{}
}
