//go:build !linux && !darwin

package filestat

// IsLocal reports whether every change to a folder is known to go through this kernel.
func IsLocal(string) bool { return false }
