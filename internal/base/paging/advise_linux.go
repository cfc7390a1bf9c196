package paging

import (
	"runtime"
	_ "unsafe" // For linkname.
)

const (
	adviseHugePages = 14 // MADV_HUGEPAGE
	adviseMap       = 22 // MADV_POPULATE_READ
	adviseFill      = 23 // MADV_POPULATE_WRITE
	adviseCollapse  = 25 // MADV_COLLAPSE

	largestPage = 64 << 10
	hugePage    = 2 << 20
)

// Importing syscall would put Start after a dozen packages, whose start-up takes half a millisecond more without it.
//
//go:linkname rawSyscall syscall.RawSyscall
func rawSyscall(number, a1, a2, a3 uintptr) (r1, r2, errno uintptr)

// advise is madvise. A kernel that does not know the advice refuses it, which does no harm.
func advise(start, length, advice uintptr) {
	switch runtime.GOARCH {
	case "amd64":
		rawSyscall(28, start, length, advice)
	case "arm64":
		rawSyscall(233, start, length, advice)
	}
}
