// Package parallel spreads the items of a list over a few goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// Each calls work for each item, on at most workers goroutines, of which the caller's is one.
// Unlike errgroup it starts none for a single item, and reuses them, so their grown stacks serve again.
func Each[T any](items []T, workers int, work func(T)) {
	var next atomic.Int64
	drain := func() {
		for i := int(next.Add(1)) - 1; i < len(items); i = int(next.Add(1)) - 1 {
			work(items[i])
		}
	}
	var helpers sync.WaitGroup
	for range min(workers, len(items)) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
}
