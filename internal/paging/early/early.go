// Package early is imported for its effect on the program's start. It needs no package with work of its own to do,
// so it is among the first to be initialised.
//
// It grows the main stack, and has a spare core touch the program's pages. The other packages' start-up code lies
// all over those, and in a virtual machine waiting for each page in turn was a tenth of a short run.
package early

import "github.com/nugettask/nugettask/internal/paging/stack"

func init() {
	startTouching()
	stack.Grow()
}
