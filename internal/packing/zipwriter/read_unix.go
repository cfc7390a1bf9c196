//go:build unix

package zipwriter

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"
)

// readAt fills buffer from offset until it has atLeast bytes or the file ends.
// It does without an os.File, whose setup took a tenth of the CPU time of a pack of 20,000 small files.
func readAt(path string, buffer []byte, offset int64, atLeast int) (total int, err error) {
	file, err := uninterrupted(func() (int, error) { return unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0) })
	if err != nil {
		return 0, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	defer unix.Close(file)
	for {
		n, err := uninterrupted(func() (int, error) { return unix.Pread(file, buffer[total:], offset+int64(total)) })
		if err != nil {
			return total, &fs.PathError{Op: "read", Path: path, Err: err}
		}
		if total += n; n == 0 || total >= atLeast {
			return total, nil
		}
	}
}

// uninterrupted repeats a system call that a signal has interrupted.
func uninterrupted(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); !errors.Is(err, unix.EINTR) {
			return n, err
		}
	}
}
