//go:build !cgo

package start

// The runtime starts on one core, for longer than a short run then works. Meanwhile a bare thread, the scout, takes
// the page faults of the program's code and constants on another core, and ends. It is written in assembly because
// no Go code can run yet. It is sent from _cgo_mmap, the hook through which the runtime lets cgo make its mappings:
// that needs no linker flag, and a runtime without the hook only starts the slower way.
//
// With the scout, the threads that the runtime starts first get a timer slack of 1 ms. Otherwise its monitor interrupts
// the main thread dozens of times during start-up, which costs as much as the scout gains. Their timers may be late by
// that much for good, and so may those of the threads and processes that they start.

// takeOver reports whether a scout was sent. If so, it gives the main thread its own slack back, and frees a huge page
// that the scout took first, so that this core's heap gets it next: any other may have been given back to a virtual
// machine's host, and take 5 ms to get. A scout that is very late keeps its page.
func takeOver() (isScouted bool)
