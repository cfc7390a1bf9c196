// Package paging spares a short process its page faults. In a virtual machine the first touch of a page
// costs about 10 µs, which made a third of a restore; for the same memory, huge pages cost a thirtieth.
//
// Apart from growing stacks it acts only on Linux, and no result depends on it.
package paging

import "sync/atomic"

// The heap is widened in two steps, since the larger one takes a twentieth of a run that has nothing to do.
const (
	negligible = 1280 << 10 // what start-up leaves of the first huge page
	little     = 4 << 20
	// Much is what to expect of real work.
	Much = 128 << 20
)

// Each step may be taken once, and only after Start.
var mayWidenLittle, mayWidenMuch atomic.Bool

// Start is for the main goroutine, as early as can be. isScouted says that the program has been touched already.
func Start(isScouted bool) {
	prepare(isScouted)
	growStack()
	mayWidenLittle.Store(true)
	mayWidenMuch.Store(true)
}

// StartWorker is for a new goroutine that is about to do much.
func StartWorker() {
	prepareSpareCore()
	growStack()
}

// Expect says that the run is about to allocate so many bytes.
func Expect(size int64) {
	switch {
	case size > little && mayWidenMuch.Swap(false):
		mayWidenLittle.Store(false)
		widen[[Much * 3 / 8]byte](Much)
	case size > negligible && mayWidenLittle.Swap(false):
		widen[[little * 3 / 8]byte](little)
	}
}

// widen waits, because what the caller allocated meanwhile would come in small pages.
func widen[Filler any](size uintptr) {
	done := make(chan struct{})
	go func() {
		widenHeap[Filler](size)
		close(done)
	}()
	<-done
}
