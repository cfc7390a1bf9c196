//go:build !linux && !darwin

package filestat

import "io/fs"

func inodeOf(fs.FileInfo) (changed int64, number uint64) { return 0, 0 }
