package cli

import (
	"os"
	"runtime/debug"
	"time"

	"github.com/nugettask/nugettask/internal/base/prefault"
)

const (
	// Growing the heap disturbs a run that is about to end. But a restore soon needs it, since its record can be large.
	growAfter, growAfterInPack = 2 * time.Millisecond, 5 * time.Millisecond
	// Most runs have ended by then.
	collectAfter = 100 * time.Millisecond
	// Go's first collection comes at 4 MiB for each 100%. This puts it beyond what GrowHeap maps.
	startPercent = 5000
	// From then on Go collects when the heap has grown by this much of what is live.
	gcPercent = 60
)

// ballast counts as live, which spaces out the collections of a small heap. It is never touched, so it takes no memory.
var ballast []byte //nolint:unused // The collector is what reads it.

// tuneMemory sets the collector up for a short process, unless the user has.
func tuneMemory(args []string) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if limit := prefault.HeapCap(); limit > 0 {
		debug.SetMemoryLimit(limit / 2) // The cap also counts the gaps in the heap.
		debug.SetGCPercent(gcPercent)
		return
	}
	debug.SetGCPercent(startPercent)
	delay := growAfter
	if len(args) > 0 && args[0] == "pack" {
		delay = growAfterInPack
	}
	time.AfterFunc(delay, func() {
		prefault.GrowHeap()
		time.Sleep(collectAfter)
		ballast = make([]byte, 48<<20)
		debug.SetGCPercent(gcPercent)
	})
}
