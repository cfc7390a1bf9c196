package prefault

import (
	"math"
	"syscall"
	"unsafe"
)

// Most Linux systems give huge pages only to memory that asks for them, and Go has no setting for that.
// Without them a no-op takes 16 ms in place of 13, and a restore of 100 projects half as much CPU time again.

const (
	hugePage = 2 << 20
	heapStep = 4 << 20 // the multiple by which Go grows its heap
	collapse = 25      // MADV_COLLAPSE, which kernels before 6.1 refuse
)

// latest makes an allocation go to the heap.
var latest []byte

// The other packages' start-up code touches the heap in many places, so it comes first.
func init() {
	latest = make([]byte, 9000) // Nothing of this size exists yet, so it lies at the heap's end.
	start := address(latest) &^ (hugePage - 1)
	advise(start, 2*heapStep, syscall.MADV_HUGEPAGE)
	advise(start, hugePage, collapse)
}

// GrowHeap has Go map 28 MiB more of free heap, and 112 that the next collection frees, all in huge pages.
// They take memory only as they are used, but count as allocated until that collection.
func GrowHeap() {
	// Advice is lost on memory that Go has yet to map. Each block is too large for the free heap,
	// and its extra byte makes Go map a step more than it takes.
	const steps = 7
	for i := 1; i <= steps; i++ {
		latest = make([]byte, i*heapStep+1)
		advise(address(latest)&^(hugePage-1), uintptr(2*i+1)*heapStep+hugePage, syscall.MADV_HUGEPAGE)
	}
	latest = nil
}

// HeapCap returns the bytes that ulimit -d allows, or 0. It also counts memory that is never touched.
func HeapCap() int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) != nil || limit.Cur > math.MaxInt64 {
		return 0
	}
	return int64(limit.Cur)
}

func address(block []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(block))) }
