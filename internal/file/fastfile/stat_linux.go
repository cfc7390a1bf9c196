//go:build amd64 || arm64

package fastfile

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// statAt is unix.Fstatat without its copy of the name on the heap, which costs a pack of many small files 1 to 2%.
func statAt(folder int, name string, info *unix.Stat_t) error {
	var terminated shortName
	if !terminated.set(name) {
		return unix.Fstatat(folder, name, info, 0)
	}
	_, _, errno := unix.Syscall6(unix.SYS_NEWFSTATAT, uintptr(folder), uintptr(unsafe.Pointer(&terminated)), uintptr(unsafe.Pointer(info)), 0, 0, 0)
	if errno != 0 {
		return errno
	}
	return nil
}
