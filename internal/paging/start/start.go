// Package start is imported for its effect on paging, which is for the program alone: a library leaves its caller's
// memory as it is. It needs few packages, so it is initialised before most.
package start

import "github.com/nugettask/nugettask/internal/paging"

func init() { paging.Start() }
