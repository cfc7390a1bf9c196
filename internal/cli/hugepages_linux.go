package cli

import (
	"runtime"
	"runtime/debug"
	"unsafe"

	"golang.org/x/sys/unix"
)

// In a virtual machine the first touch of each small page costs 10 µs or more, and a restore of 100 projects takes
// half as much CPU time again without huge pages. Most Linux systems give those only to memory that asks for them.
// Go has no setting for that, and the request is lost on memory that Go has yet to map.
//
// All of this is advice. If the kernel refuses it, or Go lays its heap out differently, a run is only slower.

const (
	hugePage = 2 << 20
	busyHeap = 128 << 20
)

// useHugePagesBehind asks for huge pages for the heap that follows the latest large allocation.
// It reports whether the kernel has them.
func useHugePagesBehind(latest []byte) bool {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(latest))) + uintptr(len(latest))
	start &^= hugePage - 1
	_, _, errno := unix.Syscall(unix.SYS_MADVISE, start, uintptr(hugePage+startHeap), unix.MADV_HUGEPAGE)
	return errno == 0 || errno == unix.ENOMEM // The second says that part of the range is not mapped.
}

// growHeapInHugePages makes Go map a large block, asks for huge pages for it, and frees it for later allocations.
// It takes memory only as it is used. The collection that frees it costs a few milliseconds.
func growHeapInHugePages() {
	// A collection that the block itself started would find it live.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_ = unix.Madvise(make([]byte, busyHeap), unix.MADV_HUGEPAGE)
	runtime.GC()
}
