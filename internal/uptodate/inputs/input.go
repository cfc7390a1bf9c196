package inputs

import (
	"crypto/sha256"
	"encoding/binary"
	"io/fs"
	"os"
)

// input is one thing that a run asked about a path, and what it found.
type input struct {
	query
	state
	*contents // nil unless this run has read the file or listed the folder
	// stale is set on an input of an earlier run that has changed since, or is not worth checking.
	stale bool
	saved savedAs
}

type query struct {
	aspect aspect
	path   string
}

// aspect is what was asked about a path. A change to anything else does not count.
type aspect uint8

const (
	askKind aspect = iota
	askStamp
	askContent
	askListing
)

// kind is what is at a path, or where a link there leads.
type kind uint8

const (
	kindAbsent kind = iota
	kindFile
	kindDir
)

// state is what must stay the same for the work to be up to date.
type state struct {
	kind     kind
	reliable bool // whether stamp was old enough to stand for the content or the listing
	// stampIsOfFolder says that stamp is that of the folder above the path, at a time when the path was of this kind.
	stampIsOfFolder bool
	stamp           stamp
	digest          uint64 // of the content or the listing
}

// contents is what a caller gets. It stands apart because a no-op run holds thousands of inputs without it.
type contents struct {
	data    []byte
	entries []fs.DirEntry
	err     error
}

// read takes the stamp before it reads, so that an edit in between shows up next time.
func (d *Disk) read(asked query) *input {
	kind, info, err := stat(asked.path)
	in := &input{query: asked, state: state{kind: kind, stamp: stampOf(info)}}
	in.reliable = err == nil && in.stamp.isReliable(d.started)
	if asked.aspect == askKind || asked.aspect == askStamp {
		return in
	}
	if in.contents = (&contents{err: err}); err != nil {
		return in
	}
	switch asked.aspect {
	case askContent:
		in.data, in.err = readFile(asked.path, in.stamp.size)
		in.digest = digest(in.data)
	case askListing:
		in.reliable = in.reliable && d.stampFollowsNames(asked.path, info.Device)
		in.entries, in.err = os.ReadDir(asked.path)
		var names []byte
		for _, entry := range in.entries {
			names = binary.AppendUvarint(append(append(names, entry.Name()...), 0), uint64(entry.Type()))
		}
		in.digest = digest(names)
	}
	if in.err != nil {
		in.reliable, in.digest = false, 0
	}
	return in
}

// compare reports whether the disk is still in this state. Where the stamp does not settle that, it reads the path again,
// and keeps the new stamp. renewed says that the next comparison will not have to read.
func (s *state) compare(asked query, d *Disk) (same, renewed bool) {
	kind, info, _ := stat(asked.path)
	stamp := stampOf(info)
	switch {
	case kind != s.kind:
		return false, false
	case kind == kindAbsent || asked.aspect == askKind:
		return true, false
	case asked.aspect == askStamp || s.reliable && stamp == s.stamp:
		return stamp == s.stamp, false
	}
	again := d.read(asked).state
	if again.kind != s.kind || again.digest != s.digest {
		return false, false
	}
	*s = again
	return true, again.reliable
}

func digest(data []byte) uint64 {
	sum := sha256.Sum256(data)
	return binary.LittleEndian.Uint64(sum[:])
}
