package inputs

import (
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/parallel"
)

const (
	checkBatch = 128
	// Waking a thread takes as long as looking at this many paths.
	worthAThread = 400
	// Saving a record costs about as much as looking at all its paths, so few new vouchers are not worth it.
	worthwhileShare = 8
)

// giveUpCleaned spares the check what only units without outputs have read, as after deleting every obj folder.
// It looks at one stamp of each unit until one holds, so that otherwise it costs next to nothing.
func (s *stored) giveUpCleaned(now time.Time) {
	anyGivenUp := false
	for _, unit := range s.units {
		if at := slices.IndexFunc(unit.Reads.own, func(o *observation) bool { return o.how == lookStamp }); at >= 0 {
			o := unit.Reads.own[at]
			if holds, _ := o.holds(o.question, now); holds {
				break
			}
			unit.Reads.change, anyGivenUp = o.path, true
		}
	}
	if !anyGivenUp {
		return
	}
	for i := range s.observations {
		s.observations[i].outdated = true
	}
	kept := map[*Recorder]bool{}
	for _, unit := range s.units {
		unit.Reads.keepForCheck(kept)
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
		var folders folderLooks
		for i := range batch {
			o := &batch[i]
			if o.outdated {
				continue
			}
			holds, renewed := false, false
			if o.kind == kindAbsent || o.how == lookKind && o.kind == kindFile {
				if holds, renewed = o.holdsIn(folders.of(o.path, d.started), o.path); renewed {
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

// folderLook is a folder as a check finds it.
type folderLook struct {
	path    string
	stamp   stamp
	settled bool
	// Only a new voucher needs the file system to be asked about.
	asked, dependable bool
}

// folderLooks are the folders that were looked at last. Paths in one folder lie close together in a record.
type folderLooks struct {
	latest [16]folderLook
	count  int
}

// of looks at the folder that holds path, unless it has just done so.
func (l *folderLooks) of(path string, now time.Time) *folderLook {
	path, _ = filepath.Split(path)
	for i := range min(l.count, len(l.latest)) {
		if l.latest[i].path == path {
			return &l.latest[i]
		}
	}
	folder := &l.latest[l.count%len(l.latest)]
	l.count++
	kind, stamp, _ := stat(path)
	// Without a change time this is Windows, where FAT leaves a folder's date alone.
	*folder = folderLook{path: path, stamp: stamp, settled: kind == kindDir && stamp.changed != 0 && stamp.isSettled(now)}
	return folder
}

func (f *folderLook) mayVouch() bool {
	if f.settled && !f.asked {
		f.asked, f.dependable = true, stampFollowsNames(f.path)
	}
	return f.dependable
}

// holdsIn is holds where only the kind of a path counts, as for all that were looked for in vain. While its folder has
// the settled stamp with which it was last looked at, that vouches for it. The folder must have been looked at first.
func (a *answer) holdsIn(folder *folderLook, path string) (holds, newlyVouched bool) {
	if a.vouched && folder.settled && a.stamp == folder.stamp {
		return true, false
	}
	if *a = (answer{kind: a.kind}); folder.mayVouch() {
		if kind, ok := kindOfEntry(path); ok {
			a.stamp, a.vouched = folder.stamp, kind == a.kind
			return a.vouched, a.vouched
		}
	}
	kind, _, _ := stat(path)
	return kind == a.kind, false
}
