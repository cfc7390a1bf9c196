//go:build race && linux

package main

// The race detector's own memory does not fit under the cap, and its checks take several times the time.
func init() { memoryCap = "ulimit -t 300" }
