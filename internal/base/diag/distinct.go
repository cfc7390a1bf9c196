package diag

import "sync"

// Seen knows which diagnostics it has been shown. Two are the same if they print the same.
// It is safe for concurrent use, and the zero Seen has been shown none.
type Seen struct{ lines sync.Map }

// Add reports whether d is new.
func (s *Seen) Add(d *Diagnostic) bool {
	_, known := s.lines.LoadOrStore(d.Error(), true)
	return !known
}

// Clear forgets them all.
func (s *Seen) Clear() { s.lines.Clear() }

// Distinct returns the first of each diagnostic, in order.
func Distinct(list []*Diagnostic) (distinct []*Diagnostic) {
	var seen Seen
	for _, d := range list {
		if seen.Add(d) {
			distinct = append(distinct, d)
		}
	}
	return distinct
}
