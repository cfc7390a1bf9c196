package inputs

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"time"
)

// Two saves within one tick of a file system's clock can leave one stamp. A clock that counts
// whole seconds may be FAT's. One that gives fractions ticks at least every 16 ms, which is Windows's.
const (
	coarseTick = 2 * time.Second
	fineTick   = 50 * time.Millisecond
)

// maxFileSize bounds what is read whole: project files, configuration and the like.
const maxFileSize = 64 << 20

var errTooLarge = errors.New("the file is larger than the limit of 64 MiB")

// look is what was asked about a path.
type look uint8

const (
	lookKind look = iota
	lookStamp
	lookContent
	lookListing
)

type kind uint8

const (
	kindAbsent kind = iota
	kindFile
	kindDir
)

type question struct {
	how  look
	path string
}

// stamp changes whenever a file does. The inode and its change time catch a copy that keeps size and date.
type stamp struct {
	size, modified, changed int64
	inode                   uint64
}

// isSettled reports whether a save from now on must give another stamp.
func (s stamp) isSettled(now time.Time) bool {
	last, tick := max(s.modified, s.changed), fineTick
	if last%int64(time.Second) == 0 {
		tick = coarseTick
	}
	return last < now.Add(-tick).UnixNano()
}

// answer is what must stay the same for the work to be up to date.
type answer struct {
	stamp   stamp
	digest  uint64 // of the content or the listing
	kind    kind
	settled bool // whether the stamp was old enough to prove anything
	vouched bool // whether the stamp is instead a settled one of the folder, which then had this kind of entry
}

type observation struct {
	question
	answer
	*reading // nil unless this run has read a file or listed a folder
	// outdated is set on an observation of an earlier run that no longer holds, or is not worth checking.
	outdated bool
	saved    savedAs
}

// reading is what a caller gets. It stands apart because a no-op run holds thousands of observations without one.
type reading struct {
	data    []byte
	entries []fs.DirEntry
	err     error
}

// observe takes the stamp before it reads, so that an edit in between shows up next time.
func observe(asked question, now time.Time) *observation {
	o := &observation{question: asked}
	var err error
	o.kind, o.stamp, err = stat(asked.path)
	o.settled = err == nil && o.stamp.isSettled(now)
	if asked.how == lookKind || asked.how == lookStamp {
		return o
	}
	if o.reading = (&reading{err: err}); err != nil {
		return o
	}
	switch asked.how {
	case lookContent:
		o.data, o.err = readFile(asked.path, o.stamp.size)
		o.digest = digest(o.data)
	case lookListing:
		o.settled = o.settled && stampFollowsNames(asked.path)
		o.entries, o.err = os.ReadDir(asked.path)
		var names []byte
		for _, entry := range o.entries {
			names = binary.AppendUvarint(append(append(names, entry.Name()...), 0), uint64(entry.Type()))
		}
		o.digest = digest(names)
	}
	if o.err != nil {
		o.settled, o.digest = false, 0
	}
	return o
}

// holds reports whether the answer is still true. It takes a newer stamp when only the stamp changed.
func (a *answer) holds(asked question, now time.Time) (holds, renewed bool) {
	kind, stamp, _ := stat(asked.path)
	switch {
	case kind != a.kind:
		return false, false
	case kind == kindAbsent || asked.how == lookKind:
		return true, false
	case asked.how == lookStamp || a.settled && stamp == a.stamp:
		return stamp == a.stamp, false
	}
	again := observe(asked, now).answer
	if again.kind != a.kind || again.digest != a.digest {
		return false, false
	}
	*a = again
	return true, again.settled
}

func digest(data []byte) uint64 {
	sum := sha256.Sum256(data)
	return binary.LittleEndian.Uint64(sum[:])
}
