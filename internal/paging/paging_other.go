//go:build !linux

package paging

func skipToHugePage() {}

func mapProgram() {}

func widenHeap[_ any](uintptr) {}
