package cli

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// headroom is the garbage that may pile up between collections, or 60% of the live heap if that is more.
	// A run is short, so collecting early is wasted, but one at the limits must fit under a memory cap.
	headroom     = 48 << 20
	leastPercent = 60
	// Go collects no sooner than at 4 MiB for each 100%.
	mostPercent = 100 * headroom / (4 << 20)
)

// tuneMemory sets the collector up for a short process, unless the user has. It returns what a longer one must do.
func tuneMemory() (whenBusy func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	debug.SetGCPercent(mostPercent)
	return func() {
		paceAfterCollection(mostPercent)
	}
}

// paceAfterCollection sets after each collection when the next one starts. percent is the setting in force.
func paceAfterCollection(percent uint64) {
	// Large objects are swept first. A cleanup would wait for the end of the sweep, while the heap grew many times over.
	runtime.SetFinalizer(new([40 << 10]byte), func(any) {
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		live := memory.NextGC * 100 / (100 + percent)
		next := min(max(100*headroom/(live+1), leastPercent), mostPercent)
		debug.SetGCPercent(int(next))
		paceAfterCollection(next)
	})
}
