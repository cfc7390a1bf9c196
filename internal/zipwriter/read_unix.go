//go:build unix

package zipwriter

import (
	"errors"
	"io/fs"
	"syscall"
)

// readAt fills buffer from offset until it has atLeast bytes or the file ends.
// It takes three system calls where package os takes eight, which shows with many small files.
func readAt(path string, buffer []byte, offset int64, atLeast int) (int, error) {
	fd, err := retry(func() (int, error) { return syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0) })
	if err != nil {
		return 0, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	defer syscall.Close(fd) //nolint:errcheck // Nothing was written.
	for total := 0; ; {
		n, err := retry(func() (int, error) { return syscall.Pread(fd, buffer[total:], offset+int64(total)) })
		if err != nil {
			return total, &fs.PathError{Op: "read", Path: path, Err: err}
		}
		if total += n; n == 0 || total >= atLeast {
			return total, nil
		}
	}
}

func retry(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); !errors.Is(err, syscall.EINTR) {
			return n, err
		}
	}
}
