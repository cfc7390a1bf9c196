// Package paging spares a short process its page faults. In a virtual machine the first touch of a page
// costs about 10 µs, which made a third of a restore; for the same memory, huge pages cost a thirtieth.
//
// Apart from GrowStack it acts only on Linux, and no result depends on it.
package paging

import "sync/atomic"

// mayWiden is true from Start to the first ExpectWork.
var mayWiden atomic.Bool

// Start is for the main goroutine, as early as can be. It lets ExpectWork act.
func Start() {
	GrowStack()
	adviseFirstHeap()
	touchProgram()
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
