//go:build !linux

package paging

func adviseFirstHeap() {}

func touchProgram() {}

func widenHeap[_ any](uintptr) {}
