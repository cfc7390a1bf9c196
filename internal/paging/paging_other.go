//go:build !linux

package paging

func prepare() {}

func widenHeap[_ any](uintptr) {}
