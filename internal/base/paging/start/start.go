// Package start is imported for its effect on paging, which is for the program alone: a library leaves its caller's
// memory as it is. It needs only the runtime, so it is initialised before nearly all others.
package start

import "github.com/nugettask/nugettask/internal/base/paging"

func init() { paging.Start(takeOver()) }
