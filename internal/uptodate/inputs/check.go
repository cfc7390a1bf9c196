package inputs

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/base/parallel"
)

const (
	checkBatch = 128
	// Waking a thread takes as long as looking at this many paths.
	worthAThread = 400
	// Saving a record costs about as much as looking at all its paths, so few new vouchers are not worth it.
	worthwhileShare = 8
)

// giveUpCleaned spares the check what only entries without outputs have read, as after deleting every obj folder.
// It looks at one stamp of each entry until one holds, so that otherwise it costs next to nothing.
func (s *stored) giveUpCleaned(now time.Time) {
	anyGivenUp := false
	for _, entry := range s.entries {
		if at := slices.IndexFunc(entry.Reads.own, func(o *observation) bool { return o.how == lookStamp }); at >= 0 {
			o := entry.Reads.own[at]
			if holds, _ := o.holds(o.question, now); holds {
				break
			}
			entry.Reads.change, anyGivenUp = o.path, true
		}
	}
	if !anyGivenUp {
		return
	}
	for i := range s.observations {
		s.observations[i].outdated = true
	}
	kept := map[*Recorder]bool{}
	for _, entry := range s.entries {
		entry.Reads.keepForCheck(kept)
	}
}

func (r *Recorder) keepForCheck(kept map[*Recorder]bool) {
	if r.change != "" || kept[r] {
		return
	}
	kept[r] = true
	for _, o := range r.own {
		o.outdated = false
	}
	for _, included := range r.included {
		included.keepForCheck(kept)
	}
}

// check marks the observations that no longer hold, on all cores if there are many.
// It reports whether saving them again would make the next check cheaper.
func (d *Disk) check(observations []observation) (renewed bool) {
	var anyRenewed atomic.Bool
	var vouched atomic.Int64
	workers := min(runtime.GOMAXPROCS(0), 1+len(observations)/worthAThread)
	parallel.Each(slices.Collect(slices.Chunk(observations, checkBatch)), workers, func(batch []observation) {
		folders := make(map[string]*folderLook, checkBatch/8)
		for i := range batch {
			o := &batch[i]
			if o.outdated {
				continue
			}
			holds, renewed := false, false
			if o.kind == kindAbsent || o.how == lookKind && o.kind == kindFile {
				if holds, renewed = o.holdsIn(folderOf(o.path, folders, d.started), o.path); renewed {
					vouched.Add(1)
				}
			} else if holds, renewed = o.holds(o.question, d.started); renewed {
				anyRenewed.Store(true)
			}
			o.outdated = !holds
		}
	})
	return anyRenewed.Load() || int(vouched.Load()) > len(observations)/worthwhileShare
}
