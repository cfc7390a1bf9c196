package fastfile

import (
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

const smallSize = 16 << 10

// shortName is a name or a path as the kernel takes it, kept off the heap.
type shortName [unix.NAME_MAX + 1]byte

// set must be given the zero value.
func (s *shortName) set(name string) (fits bool) {
	return copy(s[:], name) < len(s) && strings.IndexByte(name, 0) < 0
}

// readSmall reads the start of a file without telling Go's scheduler of the calls, which saves a twentieth of a pack of
// small files. That is only for local ones: a server that hangs would keep Ctrl-C from being handled.
// After any failure the usual way finds out what is wrong.
func (c *Cursor) readSmall(name string, buffer []byte) (n int, ok bool) {
	var terminated shortName
	if len(buffer) > smallSize || !terminated.set(name) {
		return 0, false
	}
	if !c.asked {
		c.asked, c.isLocal = true, IsLocal(c.folder)
	}
	if !c.isLocal {
		return 0, false
	}
	// A link may lead anywhere.
	const flags = unix.O_RDONLY | unix.O_CLOEXEC | unix.O_NONBLOCK | unix.O_NOFOLLOW
	fd, _, errno := unix.RawSyscall(unix.SYS_OPENAT, uintptr(c.fd), uintptr(unsafe.Pointer(&terminated)), flags)
	if errno != 0 {
		return 0, false
	}
	read, _, errno := unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(unsafe.SliceData(buffer))), uintptr(len(buffer)))
	_, _, _ = unix.RawSyscall(unix.SYS_CLOSE, fd, 0, 0)
	return int(read), errno == 0
}
