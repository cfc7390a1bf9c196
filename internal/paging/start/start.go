// Package start is imported for its effects on paging. They come before most packages are initialised,
// and are for the program alone: a library leaves its caller's memory as it is.
package start

import (
	"github.com/nugettask/nugettask/internal/paging"
	_ "github.com/nugettask/nugettask/internal/paging/early" // It cannot wait for package syscall.
)

func init() { paging.Start() }
