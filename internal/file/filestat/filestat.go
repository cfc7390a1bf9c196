// Package filestat describes a file by all that changes when it does, in the same fields on every system.
package filestat

import (
	"io/fs"
	"os"
	"time"
)

// Info describes a file, or what a link leads to. It can be compared with ==.
type Info struct {
	Size       int64
	Modified   time.Time
	Regular    bool
	IsDir      bool
	Executable bool // by its owner
	// Changed and Inode are the inode's change time, in nanoseconds, and its number. They are zero on Windows.
	Changed int64
	Inode   uint64
}

// Stat is os.Stat with an Info for its result.
func Stat(path string) (Info, error) {
	found, err := os.Stat(path)
	if err != nil {
		return Info{}, err
	}
	info := Info{
		Size: found.Size(), Modified: found.ModTime(), IsDir: found.IsDir(), Executable: found.Mode()&0o100 != 0,
		// On Windows, files that a cloud drive or deduplication manages count as irregular, but read like any other.
		Regular: found.Mode().Type()&^fs.ModeIrregular == 0,
	}
	info.Changed, info.Inode = inodeOf(found)
	return info, nil
}
