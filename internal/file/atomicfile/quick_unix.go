//go:build unix

package atomicfile

import "golang.org/x/sys/unix"

// writeQuickly is Write in four system calls, for when nothing is amiss. Otherwise it leaves nothing behind.
// Holding the file would double them, and a sweep at this very moment is rare.
func writeQuickly(path string, data []byte) (done bool) {
	temporary := temporaryFor(path)
	file, err := unix.Open(temporary, unix.O_WRONLY|unix.O_CREAT|unix.O_EXCL|unix.O_CLOEXEC, 0o666)
	if err != nil {
		return false
	}
	written, err := unix.Write(file, data)
	if unix.Close(file) == nil && err == nil && written == len(data) && unix.Rename(temporary, path) == nil {
		return true
	}
	_ = unix.Unlink(temporary)
	return false
}
