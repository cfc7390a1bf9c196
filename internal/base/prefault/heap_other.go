//go:build !linux

package prefault

// GrowHeap does nothing where there are no huge pages to ask for.
func GrowHeap() {}

// HeapCap returns 0, for no known limit.
func HeapCap() int64 { return 0 }
