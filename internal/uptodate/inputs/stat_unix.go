//go:build unix

package inputs

import (
	"io/fs"

	"golang.org/x/sys/unix"

	"github.com/nugettask/nugettask/internal/file/fastfile"
)

// stat and readFile make the system calls themselves: os adds allocations, and four calls for its poller to each open.

func stat(path string) (kind, stamp, error) {
	var info unix.Stat_t
	if _, err := fastfile.Retry(func() (int, error) { return 0, unix.Stat(path, &info) }); err != nil {
		return kindAbsent, stamp{}, pathError(path, err)
	}
	found := stamp{size: info.Size, modified: info.Mtim.Nano(), changed: info.Ctim.Nano(), inode: info.Ino}
	if info.Mode&unix.S_IFMT == unix.S_IFDIR {
		return kindDir, found, nil
	}
	return kindFile, found, nil
}

func readFile(path string, size int64) ([]byte, error) {
	if size > maxFileSize {
		return nil, pathError(path, errTooLarge)
	}
	file, err := fastfile.Retry(func() (int, error) { return unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0) })
	if err != nil {
		return nil, pathError(path, err)
	}
	defer func() { _ = unix.Close(file) }()
	data := make([]byte, 0, size+1)
	for len(data) <= maxFileSize {
		n, err := fastfile.Retry(func() (int, error) { return unix.Read(file, data[len(data):cap(data)]) })
		if err != nil {
			return nil, pathError(path, err)
		}
		if data = data[:len(data)+n]; n == 0 || int64(len(data)) == size {
			return data, nil
		}
		if len(data) == cap(data) && len(data) <= maxFileSize {
			// The small steps of append would take several times the limit to find that a file is endless.
			data = append(make([]byte, 0, min(4*len(data)+4096, maxFileSize+1)), data...)
		}
	}
	return nil, pathError(path, errTooLarge)
}

func pathError(path string, err error) error {
	if err == unix.ENOTDIR { //nolint:errorlint // A bare errno.
		err = unix.ENOENT
	}
	return &fs.PathError{Op: "read", Path: path, Err: err}
}
