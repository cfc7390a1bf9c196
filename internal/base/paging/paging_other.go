//go:build !linux

package paging

func prepare(bool) {}

func prepareSpareCore() {}

func widenHeap[_ any](uintptr) {}
