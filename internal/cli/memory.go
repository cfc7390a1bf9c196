package cli

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// largeHeap is the live size from which garbage is no longer allowed to pile up.
const largeHeap = 40 << 20

// watchHeap makes the collector thrifty once the heap is large, so that a run at the limits fits under a memory cap.
// It looks again after each collection.
func watchHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	if metrics.Read(live); live[0].Value.Uint64() > largeHeap {
		debug.SetGCPercent(60)
		return
	}
	runtime.AddCleanup(new([64]byte), func(struct{}) { watchHeap() }, struct{}{})
}
