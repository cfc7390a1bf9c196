package paging

import (
	"runtime"
	"syscall"
	"unsafe"
)

const (
	adviseHugePages = 14
	adviseCollapse  = 25

	hugePage = 2 << 20
	// heapChunk is the step, and the alignment, by which Go maps its heap.
	heapChunk = 4 << 20
)

var firstAllocation *[64]byte

func init() {
	firstAllocation = new([64]byte)
	here := uintptr(unsafe.Pointer(firstAllocation))
	advise(here&^(heapChunk-1), heapChunk, adviseHugePages)
	advise(here&^(hugePage-1), hugePage, adviseCollapse)
}

// WidenHeap makes the next size bytes of the heap come in huge pages. They take memory only once they are used.
// Go has no setting for this, so it allocates them, marks them, and hands them back untouched by a collection.
func WidenHeap(size int) {
	advise(uintptr(unsafe.Pointer(unsafe.SliceData(make([]byte, size)))), uintptr(size), adviseHugePages)
	runtime.GC()
}

func advise(start, length, advice uintptr) {
	page := uintptr(syscall.Getpagesize())
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start&^(page-1), length, advice)
}
