package fswatch

import (
	"bytes"
	"encoding/binary"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/nugettask/nugettask/internal/file/fastfile"
)

// Sentry can vouch that nothing has happened at some paths since it was posted. It is for one goroutine at a time.
//
// It reads the kernel's queue itself, when it is asked. An event is in that queue before the call that caused it
// returns, so none can be on its way, as it can with fsnotify's goroutine. It misses writes through
// a memory map or through a hard link in another folder.
type Sentry struct {
	queue     int
	folders   map[int32]string
	interest  *survey
	disturbed bool
}

// Post returns nil if events cannot be relied on for the paths, such as on a network mount, or if watches run out.
func Post(paths Paths) *Sentry {
	queue, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		return nil
	}
	s := &Sentry{queue: queue, folders: map[int32]string{}, interest: newSurvey(paths)}
	const events = unix.IN_MODIFY | unix.IN_ATTRIB | renames
	for _, folder := range s.interest.parentsFirst {
		watch, err := unix.InotifyAddWatch(queue, folder, events)
		if err != nil || s.folders[int32(watch)] != "" || !fastfile.IsLocal(folder) {
			s.Close()
			return nil
		}
		s.folders[int32(watch)] = folder
	}
	// A folder may have appeared before the watch on its parent.
	if !s.interest.covers(newSurvey(paths)) {
		s.Close()
		return nil
	}
	return s
}

const renames = unix.IN_CREATE | unix.IN_DELETE | unix.IN_MOVE

// Vouches reports whether nothing has happened. Once it says no, it always does.
func (s *Sentry) Vouches() bool {
	var buffer [16 << 10]byte
	for !s.disturbed {
		n, err := unix.Read(s.queue, buffer[:])
		if err == unix.EAGAIN {
			return true
		}
		s.disturbed = err != nil || s.concerns(buffer[:n])
	}
	return false
}

// concerns decodes events: a watch, a mask, a cookie and a length, of four bytes each, then a name with padding.
func (s *Sentry) concerns(events []byte) bool {
	for order := binary.NativeEndian; len(events) > 0; {
		watch, mask, end := int32(order.Uint32(events)), order.Uint32(events[4:]), unix.SizeofInotifyEvent+int(order.Uint32(events[12:]))
		path := filepath.Join(s.folders[watch], string(bytes.TrimRight(events[unix.SizeofInotifyEvent:end], "\x00")))
		if mask&(unix.IN_Q_OVERFLOW|unix.IN_IGNORED|unix.IN_UNMOUNT) != 0 || s.interest.concerns(path, mask&renames != 0) {
			return true
		}
		events = events[end:]
	}
	return false
}

// Close releases the watches.
func (s *Sentry) Close() { _ = unix.Close(s.queue) }
