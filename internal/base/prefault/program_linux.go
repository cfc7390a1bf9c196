package prefault

import (
	"runtime"
	"syscall"
	"unsafe"
)

const (
	populateRead = 22 // MADV_POPULATE_READ, which kernels before 5.14 refuse
	largestPage  = 64 << 10
	// A hypervisor has page faults of its own, each of which maps about this much.
	touchStep = 32 << 10
)

// The start-up code of the other packages lies all over the program. Paging it in on a spare core saves 2 ms of 15.
func init() {
	if runtime.GOMAXPROCS(0) == 1 {
		populate(program())
		return
	}
	go func() { pageIn(program()) }()
}

// program returns the memory from the end of the runtime's code to the strings, which follow all other code and the types.
func program() (start unsafe.Pointer, size uintptr) {
	var stack [16]uintptr
	outermost := stack[runtime.Callers(0, stack[:])-1] // It is the runtime's, whatever has been inlined.
	end := unsafe.Pointer(unsafe.StringData("a string in the program"))
	size = uintptr(end) - outermost&^(largestPage-1)
	return unsafe.Add(end, -size), size
}

// pageIn reads nothing unless the kernel has mapped it all, so a program with gaps is left alone.
func pageIn(start unsafe.Pointer, size uintptr) {
	if !populate(start, size) {
		return
	}
	var sum byte
	for at := uintptr(0); at < size; at += touchStep {
		sum += *(*byte)(unsafe.Add(start, at))
	}
	runtime.KeepAlive(sum) // The reads would be compiled away.
}

func populate(start unsafe.Pointer, size uintptr) (mapped bool) {
	return advise(uintptr(start), size, populateRead)
}

func advise(start, size, advice uintptr) (taken bool) {
	_, _, errno := syscall.Syscall(syscall.SYS_MADVISE, start, size, advice)
	return errno == 0
}
