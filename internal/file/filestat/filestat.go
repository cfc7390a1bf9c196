// Package filestat describes a file by all that changes when it does, in the same fields on every system, and reads small files.
package filestat

import (
	"os"
	"syscall"
	"time"
)

// Info describes a file, or what a link leads to. It can be compared with ==.
type Info struct {
	Size       int64
	Modified   time.Time
	Regular    bool
	IsDir      bool
	Executable bool // by its owner
	// Changed and Inode are the inode's change time, in nanoseconds, and its number on Device. They are zero on Windows.
	Changed       int64
	Inode, Device uint64
}

// NoPolling is a flag for os.OpenFile. It means nothing for a file, and spares package os four system calls.
const NoPolling = syscall.O_NONBLOCK

// IsFile reports whether a path leads to anything but a folder.
func IsFile(path string) bool {
	info, err := Stat(path)
	return err == nil && !info.IsDir
}

// IsSameFile reports whether two paths lead to one file or folder.
func IsSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
