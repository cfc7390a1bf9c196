package filestat

import "golang.org/x/sys/unix"

// IsLocal reports whether every change to a folder goes through this kernel, and changes the folder's dates.
func IsLocal(folder string) bool {
	var system unix.Statfs_t
	if unix.Statfs(folder, &system) != nil {
		return false
	}
	name := unix.ByteSliceToString(system.Fstypename[:])
	return name == "apfs" || name == "hfs"
}
