// Package fastfile looks at and reads many files that lie together in folders.
//
// On Unix it keeps the last folder open and works from there, with three system
// calls to read a file where package os makes eight. With small files those calls
// are half of the time of a pack (see BenchmarkManySmallFiles in package pack).
package fastfile

import "time"

// Info describes a file, or what a link leads to.
type Info struct {
	Size       int64
	Modified   time.Time
	Regular    bool
	Executable bool // by its owner
	// Changed and Inode are the inode's change time, in nanoseconds, and its number. They are zero outside Unix.
	Changed int64
	Inode   uint64
}
