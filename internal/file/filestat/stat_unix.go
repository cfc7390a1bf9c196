//go:build unix

package filestat

import (
	"errors"
	"io/fs"
	"time"

	"golang.org/x/sys/unix"
)

// Stat is os.Stat with an Info for its result. Package unix names the change time alike on every system,
// and allocates less, which counts when a no-op check looks at thousands of files.
func Stat(path string) (Info, error) {
	var stat unix.Stat_t
	err := unix.Stat(path, &stat)
	for errors.Is(err, unix.EINTR) {
		err = unix.Stat(path, &stat)
	}
	if err != nil {
		return Info{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return Info{
		Size: stat.Size, Modified: time.Unix(stat.Mtim.Unix()), Changed: stat.Ctim.Nano(), Inode: stat.Ino,
		Device:  uint64(stat.Dev), //nolint:unconvert // It is signed on macOS.
		Regular: stat.Mode&unix.S_IFMT == unix.S_IFREG, IsDir: stat.Mode&unix.S_IFMT == unix.S_IFDIR,
		Executable: stat.Mode&unix.S_IXUSR != 0,
	}, nil
}
