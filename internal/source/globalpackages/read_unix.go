//go:build unix

package globalpackages

import (
	"errors"
	"io/fs"
	"slices"
	"syscall"
)

// readFile makes three system calls for a small file, where os.ReadFile makes ten.
func readFile(path string) ([]byte, error) {
	file, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	for errors.Is(err, syscall.EINTR) {
		file, err = syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	defer func() { _ = syscall.Close(file) }()
	var first [16 << 10]byte
	for data := first[:0]; ; {
		n, err := syscall.Read(file, data[len(data):cap(data)])
		if errors.Is(err, syscall.EINTR) {
			continue
		} else if err != nil {
			return nil, &fs.PathError{Op: "read", Path: path, Err: err}
		}
		// A file on disk gives less than was asked for only at its end.
		if data = data[:len(data)+n]; len(data) < cap(data) {
			return append(make([]byte, 0, len(data)), data...), nil
		}
		data = slices.Grow(data, len(data))
	}
}
