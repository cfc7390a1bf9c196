//go:build !linux

package prefault

// GrowHeap does nothing where there are no huge pages to ask for.
func GrowHeap() {}
