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
	// firstEnd is where the first huge pages end.
	firstEnd uintptr
	lastTop  atomic.Uintptr
)

// fillers use up the small pages of the heap. They must be kept, or a collection would hand those out again.
type fillers struct {
	kept  [hugePage/fillerSize + 2]*[fillerSize]byte
	count int
}

// skipToHugePage fills the heap up to the next huge page. The heap starts at a random place, so otherwise a run
// would pay for clearing two of them where one is enough.
func (f *fillers) skipToHugePage() (start uintptr) {
	start = roundUp(f.add(), hugePage)
	f.fillUpTo(start) // So Go has mapped the chunk.
	firstEnd = roundUp(start+1, heapChunk)
	advise(start, firstEnd-start, adviseHugePages)
	return start
}

// fillUpTo takes all that the calling core would be given below start. Go keeps up to 512 KiB ready for each core.
func (f *fillers) fillUpTo(start uintptr) {
	for f.count < len(f.kept) && f.add()+fillerSize <= start {
	}
}

func (f *fillers) add() (at uintptr) {
	filler := new([fillerSize]byte)
	f.kept[f.count] = filler
	f.count++
	return uintptr(unsafe.Pointer(filler))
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
