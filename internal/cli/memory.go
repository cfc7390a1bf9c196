package cli

import (
	"os"
	"runtime/debug"
	"time"

	"github.com/nugettask/nugettask/internal/base/prefault"
)

const (
	// A no-op has ended by growAfter, and most other runs by collectAfter.
	growAfter, collectAfter = 2 * time.Millisecond, 100 * time.Millisecond
	// Go's first collection comes at 4 MiB for each 100%. This puts it beyond what GrowHeap maps.
	startPercent = 5000
	// From then on Go collects when the heap has grown by this much of what is live. A run at the limits must fit under a memory cap.
	gcPercent = 60
)

// ballast counts as live, which spaces out the collections of a small heap. It is never touched, so it takes no memory.
var ballast []byte

// tuneMemory sets the collector up for a short process, unless the user has.
func tuneMemory() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(startPercent)
	time.AfterFunc(growAfter, func() {
		prefault.GrowHeap()
		time.Sleep(collectAfter)
		ballast = make([]byte, 48<<20)
		debug.SetGCPercent(gcPercent)
	})
}
