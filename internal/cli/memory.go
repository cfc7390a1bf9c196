package cli

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// Go collects when the heap has grown by gcPercent of what is live. A run is short, so collecting early is wasted,
	// but one at the limits must fit under a memory cap. The ballast counts as live, which spaces out the early collections.
	gcPercent = 60
	// heapStep is the multiple by which Go grows its heap.
	heapStep = 4 << 20
	// startHeap is what the ballast leaves mapped and free: nearly enough to restore 100 projects.
	startHeap   = len(ballast) * heapStep
	ballastSize = startHeap * (len(ballast) + 1) / 2
	// Go's first collection comes at 4 MiB for each 100%. This puts it out of reach of a short run.
	startPercent = 100 * 2 * ballastSize / (4 << 20)
)

// ballast is never touched, so it takes addresses but no memory.
var ballast [5][]byte

// tuneMemory sets the collector up for a short process, unless the user has. It returns what a longer one must do.
func tuneMemory() (whenBusy func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	debug.SetGCPercent(startPercent)
	// Each piece is too large for the free heap, and its extra byte makes Go map a step more than it takes.
	for i := range ballast {
		ballast[i] = make([]byte, (i+1)*heapStep+1)
	}
	hasHugePages := useHugePagesBehind(ballast[len(ballast)-1])
	return func() {
		if hasHugePages {
			awaitHeap(ballastSize + startHeap + 2*heapStep) // Growing costs more than a few small pages.
			growHeapInHugePages()
		}
		debug.SetGCPercent(gcPercent)
	}
}

// awaitHeap returns once the heap has reached a size, or the run has lasted so long that one collection does not matter.
func awaitHeap(size int) {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for range 50 {
		if metrics.Read(heap); heap[0].Value.Uint64() >= uint64(size) {
			return
		}
		time.Sleep(4 * time.Millisecond)
	}
}
