// Package paging puts the heap of a short process in huge pages. In a virtual machine the first touch of a
// page costs about 10 µs, which made a third of a restore; for the same memory, huge pages cost a thirtieth.
//
// Importing it does so for the start of the heap. It imports little, so that this happens before most packages
// are initialised. All of it is advice to Linux, which other systems and older kernels do without.
package paging

import (
	"sync/atomic"

	_ "github.com/nugettask/nugettask/internal/paging/stack" // For its effect on start-up.
)

// mayWiden is true from Allow to the first ExpectWork.
var mayWiden atomic.Bool

// Allow lets ExpectWork act. It is for the program to call: a library leaves its caller's heap alone.
func Allow() { mayWiden.Store(true) }

// ExpectWork says that the run is going to allocate many megabytes.
func ExpectWork() {
	if mayWiden.CompareAndSwap(true, false) {
		// The caller waits, because what it allocated meanwhile would come in small pages.
		done := make(chan struct{})
		go func() {
			widenHeap()
			close(done)
		}()
		<-done
	}
}
