package paging

import "runtime"

// prepare takes the faults of start-up ahead of time.
func prepare() {
	heap := skipToHugePage()
	if runtime.GOMAXPROCS(0) > 1 {
		go func() {
			// The spare core mostly ends the process too. So the next run gets the same huge page again, and not one
			// that a virtual machine has given back to its host, which takes 5 ms.
			advise(heap, largestPage, adviseFill)
			touchProgram()
		}()
	}
	mapProgram() // Here, so that the other core gets to the heap first.
}
