//go:build !linux

package paging

func prepare() {}

func prepareSpareCore() {}

func widenHeap[_ any](uintptr) {}
