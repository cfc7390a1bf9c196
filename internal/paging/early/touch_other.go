//go:build !linux

package early

func startTouching() {}
