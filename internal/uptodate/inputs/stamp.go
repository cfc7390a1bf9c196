package inputs

import (
	"time"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

// A file system dates files by a clock that moves in ticks. One that counts whole seconds may be FAT's.
// One that gives fractions ticks at least every 16 ms, which is Windows's.
const (
	coarseTick = 2 * time.Second
	fineTick   = 50 * time.Millisecond
)

// stamp changes whenever a file does. The inode and its change time catch a copy that keeps size and date.
type stamp struct {
	size, modified, changed int64
	inode                   uint64
}

func stampOf(info filestat.Info) stamp {
	if info == (filestat.Info{}) {
		return stamp{}
	}
	return stamp{info.Size, info.Modified.UnixNano(), info.Changed, info.Inode}
}

// isReliable reports whether a save from now on must give another stamp. Two saves within one tick may not.
func (s stamp) isReliable(now time.Time) bool {
	last, tick := max(s.modified, s.changed), fineTick
	if last%int64(time.Second) == 0 {
		tick = coarseTick
	}
	return last < now.Add(-tick).UnixNano()
}
