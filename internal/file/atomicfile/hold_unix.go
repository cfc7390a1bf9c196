//go:build unix

package atomicfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// hold locks the file through a descriptor of its own, which lasts until after the rename.
// It reports false if a sweep came first. On a file system without locks, nothing is held and nothing is swept.
func (f *File) hold() bool {
	lock, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return true
	}
	f.release = func() { _ = unix.Close(lock) }
	if errors.Is(unix.Flock(lock, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return false
	}
	return !errors.Is(unix.Access(f.Name(), unix.F_OK), unix.ENOENT)
}

func removeUnlessHeld(path string) {
	file, err := unix.Open(path, unix.O_RDWR|unix.O_NOFOLLOW|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return
	}
	if unix.Flock(file, unix.LOCK_EX|unix.LOCK_NB) == nil {
		_ = os.Remove(path)
	}
	_ = unix.Close(file)
}
