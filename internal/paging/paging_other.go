//go:build !linux

package paging

// WidenHeap does nothing on this system.
func WidenHeap() {}
