//go:build !linux

package paging

func adviseFirstHeap() {}

func widenHeap() {}
