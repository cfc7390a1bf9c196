package cli

import (
	"os"
	"runtime/debug"
)

const (
	// Go collects when the heap has grown by gcPercent of what is live. A run is short, so collecting early is wasted,
	// but one at the limits must fit under a memory cap. The ballast counts as live, which spaces out the early collections.
	gcPercent   = 60
	ballastSize = 48 << 20
	// Go's first collection comes at 4 MiB for each 100%. This puts it out of reach of a short run.
	startPercent = 100 * 2 * ballastSize / (4 << 20)
)

// ballast is never touched, so it takes addresses but no memory.
var ballast []byte

// tuneMemory sets the collector up for a short process, unless the user has. It returns what a longer one must do.
func tuneMemory() (whenBusy func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	debug.SetGCPercent(startPercent)
	// Go grows its heap by multiples of 4 MiB, so the extra byte leaves that much unused behind the ballast.
	ballast = make([]byte, ballastSize+1)
	hasHugePages := useHugePagesBehind(ballast)
	return func() {
		if hasHugePages {
			growHeapInHugePages()
		}
		debug.SetGCPercent(gcPercent)
	}
}
