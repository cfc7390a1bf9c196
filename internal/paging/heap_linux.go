package paging

import (
	"sync/atomic"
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

var (
	firstAllocation *[64]byte
	lastTop         atomic.Uintptr
)

func adviseFirstHeap() {
	firstAllocation = new([64]byte)
	here := uintptr(unsafe.Pointer(firstAllocation))
	advise(here&^(heapChunk-1), heapChunk, adviseHugePages)
	advise(here&^(hugePage-1), hugePage, adviseCollapse)
}

// widenHeap makes the next size bytes of the heap come in huge pages. They take memory only once they are used.
// size is a power of two, and Filler three eighths of it.
//
// Go has no setting for this, and forgets the advice on memory that it has yet to map. So a goroutine grows its stack
// to that size, which maps it, and gives the advice. When it ends, the stack joins the heap with no collection.
//
//go:noinline
func widenHeap[Filler any](size uintptr) {
	makeRoomFor[Filler](nil)
	var top byte
	bottom := uintptr(unsafe.Pointer(&top)) - size
	advise(bottom&^(heapChunk-1), size+heapChunk, adviseHugePages)
	// Small pages lie where the heap ended, and at the top of the last such stack.
	for _, touched := range [...]uintptr{bottom, lastTop.Swap(bottom + size)} {
		if touched != 0 {
			advise(touched&^(hugePage-1), hugePage, adviseCollapse)
		}
	}
}

func advise(start, length, advice uintptr) {
	page := uintptr(syscall.Getpagesize())
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start&^(page-1), length, advice)
}
