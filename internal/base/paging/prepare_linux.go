package paging

import (
	"runtime"
	"sync/atomic"
)

var (
	ofMainCore, ofSpareCore fillers
	// unfilledBelow is where the huge pages begin, until a worker has filled the spare core's heap up to there.
	unfilledBelow atomic.Uintptr
)

// prepare takes the faults of start-up ahead of time.
func prepare(isScouted bool) {
	heap := ofMainCore.skipToHugePage()
	hasSpareCore := runtime.GOMAXPROCS(0) > 1
	if hasSpareCore {
		unfilledBelow.Store(heap)
	}
	if isScouted {
		return
	}
	if hasSpareCore {
		go func() {
			// The spare core mostly ends the process too. So the next run gets the same huge page again, and not one
			// that a virtual machine has given back to its host, which takes 5 ms.
			advise(heap, largestPage, adviseFill)
			touchProgram()
		}()
	}
	mapProgram() // Here, so that the other core gets to the heap first.
}

// prepareSpareCore is left to the first worker, since a run without one needs the room in its first huge page.
func prepareSpareCore() {
	if heap := unfilledBelow.Swap(0); heap != 0 {
		ofSpareCore.fillUpTo(heap)
	}
}
