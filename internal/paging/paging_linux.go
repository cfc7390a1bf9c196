package paging

import (
	"syscall"
	"unsafe"
)

const (
	adviseHugePages = 14
	adviseCollapse  = 25

	hugePage = 2 << 20
	// heapChunk is the step, and the alignment, by which Go maps its heap.
	heapChunk = 4 << 20
	wideHeap  = 128 << 20
)

var firstAllocation *[64]byte

func adviseFirstHeap() {
	firstAllocation = new([64]byte)
	here := uintptr(unsafe.Pointer(firstAllocation))
	advise(here&^(heapChunk-1), heapChunk, adviseHugePages)
	advise(here&^(hugePage-1), hugePage, adviseCollapse)
}

// widenHeap makes the next 128 MiB of the heap come in huge pages. They take memory only once they are used.
//
// Go has no setting for this, and forgets the advice on memory that it has yet to map. So a goroutine grows its stack
// to that size, which maps it, and gives the advice. When it ends, the stack joins the heap with no collection.
//
//go:noinline
func widenHeap() {
	growStack(nil)
	var top byte
	// The stack begins where the heap ended, perhaps in a huge page's range that already has small ones.
	bottom := uintptr(unsafe.Pointer(&top)) - wideHeap
	advise(bottom&^(heapChunk-1), wideHeap+heapChunk, adviseHugePages)
	advise(bottom&^(hugePage-1), hugePage, adviseCollapse)
}

// A frame with two copies of filler, as a call takes, makes Go double the stack up to wideHeap.
type filler [wideHeap * 3 / 8]byte

// growStack touches none of its frame: one small page would keep its neighbours from a huge one.
//
//go:noinline
func growStack(absent *filler) {
	if absent != nil {
		needRoomFor(*absent)
	}
}

//go:noinline
func needRoomFor(filler) {}

func advise(start, length, advice uintptr) {
	page := uintptr(syscall.Getpagesize())
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start&^(page-1), length, advice)
}
