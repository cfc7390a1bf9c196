package paging

import (
	"sync/atomic"
	"unsafe"
)

const (
	// heapChunk is the step, and the alignment, by which Go maps its heap.
	heapChunk = 4 << 20
	// fillerSize is the least that gets pages of its own, which Go then leaves untouched.
	fillerSize = 40 << 10
)

var (
	// fillers are kept, or a collection would hand their small pages out again.
	fillers [hugePage/fillerSize + 1]*[fillerSize]byte
	// firstEnd is where the first huge pages end.
	firstEnd uintptr
	lastTop  atomic.Uintptr
)

// skipToHugePage fills the heap up to the next huge page. The heap starts at a random place, so otherwise a run
// would pay for clearing two of them where one is enough.
func skipToHugePage() (start uintptr) {
	for i := range fillers {
		fillers[i] = new([fillerSize]byte)
		at := uintptr(unsafe.Pointer(fillers[i]))
		if i == 0 {
			start = roundUp(at, hugePage)
		}
		if at+fillerSize > start { // So Go has mapped the chunk.
			break
		}
	}
	firstEnd = roundUp(start+1, heapChunk)
	advise(start, firstEnd-start, adviseHugePages)
	return start
}

func roundUp(address, step uintptr) uintptr { return (address + step - 1) &^ (step - 1) }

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
		if touched >= firstEnd {
			advise(touched&^(hugePage-1), hugePage, adviseCollapse)
		}
	}
}
