package cli

import (
	"runtime"
	"runtime/debug"
	"time"

	"github.com/nugettask/nugettask/internal/paging"
	_ "github.com/nugettask/nugettask/internal/paging/start" // For its effect on start-up.
)

const (
	// headroom is the garbage that may pile up between collections, or 60% of the live heap if that is more.
	// A run is short, so collecting early is wasted, but one at the limits must fit under a memory cap.
	headroom     = 48 << 20
	leastPercent = 60
	// Go collects no sooner than at 4 MiB for each 100%.
	mostPercent = 100 * headroom / (4 << 20)

	// A run that lasts this long has work to do, though it may not have said so.
	busyAfter = 6 * time.Millisecond
)

// tuneMemory sets the collector and the heap up for a short process.
func tuneMemory() {
	debug.SetGCPercent(mostPercent)
	time.AfterFunc(busyAfter, func() {
		paging.Expect(paging.Much)
		afterCollection(paceCollector)
	})
}

// paceCollector sets when the next collection starts, and looks again after it.
func paceCollector() {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	debug.SetGCPercent(int(min(max(100*headroom/(memory.HeapAlloc+1), leastPercent), mostPercent)))
	afterCollection(paceCollector)
}

func afterCollection(do func()) {
	runtime.AddCleanup(new([64]byte), func(do func()) { do() }, do)
}
