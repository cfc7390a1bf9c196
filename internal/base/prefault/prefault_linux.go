package prefault

import (
	"runtime"
	"syscall"
	"unsafe"
)

const (
	populateRead = 22 // MADV_POPULATE_READ, which kernels before 5.14 refuse
	largestPage  = 64 << 10
)

// variable is among the program's data, which follow its code and constants.
var variable = byte(1)

// The start-up code of the other packages lies all over the program. Mapping it in one call saves 2.5 ms.
func init() {
	var caller [1]uintptr // runtime.Callers itself: the runtime's code comes first
	runtime.Callers(0, caller[:])
	start := caller[0] &^ (largestPage - 1)
	advise(start, uintptr(unsafe.Pointer(&variable))-start, populateRead)
}

func advise(start, size, advice uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, size, advice)
}
