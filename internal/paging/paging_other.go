//go:build !linux

package paging

func widenHeap() {}
