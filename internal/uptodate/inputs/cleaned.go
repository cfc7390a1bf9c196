package inputs

import (
	"slices"
)

// skipCleaned saves time after every obj folder was deleted. An entry whose output is gone must be done again,
// so the inputs that only such entries have are marked stale without a look.
// It tries one stamped file of each entry and stops at the first that is unchanged, so usually it costs one look.
func (s *stored) skipCleaned(disk *Disk) {
	anyCleaned := false
	for _, entry := range s.entries {
		if at := slices.IndexFunc(entry.Reads.own, func(in *input) bool { return in.aspect == askStamp }); at >= 0 {
			in := entry.Reads.own[at]
			if same, _ := in.compare(in.query, disk); same {
				break
			}
			entry.Reads.change, anyCleaned = in.path, true
		}
	}
	if !anyCleaned {
		return
	}
	for i := range s.inputs {
		s.inputs[i].stale = true
	}
	visited := map[*Recorder]bool{}
	for _, entry := range s.entries {
		entry.Reads.keepForCheck(visited)
	}
}

// keepForCheck takes the stale mark off the inputs of a recorder that is not known to have changed.
func (r *Recorder) keepForCheck(visited map[*Recorder]bool) {
	if r.change != "" || visited[r] {
		return
	}
	visited[r] = true
	for _, in := range r.own {
		in.stale = false
	}
	for _, included := range r.included {
		included.keepForCheck(visited)
	}
}
