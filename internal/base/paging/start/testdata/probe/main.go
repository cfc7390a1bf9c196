// Command probe starts as nugettask does, prints its main thread's timer slack, and waits for the end of its input.
package main

import (
	"io"
	"os"

	_ "github.com/nugettask/nugettask/internal/base/paging/start"
)

func init() { // Here it is still on the main thread.
	slack, _ := os.ReadFile("/proc/self/timerslack_ns")
	os.Stdout.Write(slack)
	os.Stdout.Close()
}

func main() { _, _ = io.Copy(io.Discard, os.Stdin) }
