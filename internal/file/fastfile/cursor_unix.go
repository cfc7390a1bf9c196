//go:build unix

package fastfile

import (
	"errors"
	"io/fs"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// Cursor serves one goroutine. The zero value is ready, and must be closed after use.
type Cursor struct {
	folder string // "" if none is open
	fd     int
	// Only reading needs the file system to be asked about.
	asked, isLocal bool
}

// Close releases the open folder.
func (c *Cursor) Close() {
	if c.folder != "" {
		_ = unix.Close(c.fd)
		*c = Cursor{}
	}
}

// enter opens the folder of the absolute path, and returns the file's name in it.
func (c *Cursor) enter(path string) (name string, err error) {
	folder, name := filepath.Split(path)
	if folder == c.folder {
		return name, nil
	}
	c.Close()
	c.fd, err = Retry(func() (int, error) { return unix.Open(folder, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0) })
	if err == nil {
		c.folder = folder
	}
	return name, err
}

// Stat describes the file at an absolute path.
func (c *Cursor) Stat(path string) (Info, error) {
	var stat unix.Stat_t
	name, err := c.enter(path)
	if err == nil {
		_, err = Retry(func() (int, error) { return 0, statAt(c.fd, name, &stat) })
	}
	if err != nil {
		return Info{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return Info{
		Size: stat.Size, Modified: time.Unix(stat.Mtim.Unix()), Changed: stat.Ctim.Nano(), Inode: stat.Ino,
		Regular: stat.Mode&unix.S_IFMT == unix.S_IFREG, Executable: stat.Mode&unix.S_IXUSR != 0,
	}, nil
}

// ReadAt fills buffer from offset until it has atLeast bytes or the file ends.
func (c *Cursor) ReadAt(path string, buffer []byte, offset int64, atLeast int) (int, error) {
	var fd int
	name, err := c.enter(path)
	if err == nil && offset == 0 {
		if n, ok := c.readSmall(name, buffer); ok && n >= atLeast {
			return n, nil
		}
	}
	if err == nil {
		fd, err = Retry(func() (int, error) { return unix.Openat(c.fd, name, unix.O_RDONLY|unix.O_CLOEXEC, 0) })
	}
	if err != nil {
		return 0, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	defer unix.Close(fd)
	for total := 0; ; {
		n, err := Retry(func() (int, error) { return unix.Pread(fd, buffer[total:], offset+int64(total)) })
		if err != nil {
			return total, &fs.PathError{Op: "read", Path: path, Err: err}
		}
		if total += n; n == 0 || total >= atLeast {
			return total, nil
		}
	}
}

// Retry repeats a system call that a signal has interrupted.
func Retry(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); err == nil || !errors.Is(err, unix.EINTR) {
			return n, err
		}
	}
}
