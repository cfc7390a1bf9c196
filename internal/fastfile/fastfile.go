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
}
