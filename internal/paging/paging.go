// Package paging puts the heap of a short process in huge pages. In a virtual machine the first touch of a
// page costs about 10 µs, which made a third of a restore; for the same memory, huge pages cost a thirtieth.
//
// All of it is advice to Linux, which other systems and older kernels do without.
package paging

import "sync/atomic"

// mayWiden is true from Start to the first ExpectWork.
var mayWiden atomic.Bool

// Start gives the advice for the first megabytes of the heap, and lets ExpectWork act.
func Start() {
	adviseFirstHeap()
	mayWiden.Store(true)
}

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
