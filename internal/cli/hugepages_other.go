//go:build !linux

package cli

func useHugePagesBehind([]byte) bool { return false }

func growHeapInHugePages() {}
