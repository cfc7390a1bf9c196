package inputs

import "slices"

// LoadUnchecked is for a record of which a run needs few entries. It checks only what they include of other recorders,
// and leaves each entry's own reads to IsUnchanged. Such entries must not depend on environment variables.
func (s *Store) LoadUnchecked() []Entry {
	if s.path == "" {
		return nil
	}
	stored, ok := decode(s.disk, readRecord(s.path), nil)
	if !ok {
		return nil
	}
	hasChanged := map[*Recorder]bool{}
	var changed func(r *Recorder) bool
	changed = func(r *Recorder) bool {
		if _, known := hasChanged[r]; !known {
			hasChanged[r] = !r.IsUnchanged(nil) || slices.ContainsFunc(r.included, changed)
		}
		return hasChanged[r]
	}
	return slices.DeleteFunc(stored.entries, func(entry Entry) bool { return slices.ContainsFunc(entry.Reads.included, changed) })
}

// IsUnchanged checks the own reads of a recorder from LoadUnchecked, or those of them that matter if that is not nil.
// It is also false if only a stamp has moved, so that the caller makes an entry that is cheaper to check.
func (r *Recorder) IsUnchanged(matters func(path string) bool) bool {
	return !slices.ContainsFunc(r.own, func(in *input) bool {
		if matters != nil && !matters(in.path) {
			return false
		}
		unshared := in.state
		same, renewed := unshared.compare(in.query, r.disk)
		return !same || renewed
	})
}
