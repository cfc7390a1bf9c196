//go:build !linux && !darwin && !windows

package clean

import (
	"io/fs"
	"time"
)

func accessTime(info fs.FileInfo) time.Time { return info.ModTime() }
