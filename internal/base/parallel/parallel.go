// Package parallel spreads the items of a list over a few goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// Each calls work for each item, on at most workers goroutines, of which the caller's is one.
// Unlike errgroup it starts none for a single item, and reuses them, so their grown stacks serve again.
func Each[T any](items []T, workers int, work func(T)) { NewPool(items, work).Run(workers) }

// Pool is Each for work that may turn out to need more goroutines.
type Pool struct {
	items   int
	work    func(item int)
	next    atomic.Int64
	helpers sync.WaitGroup
}

// NewPool starts nothing yet.
func NewPool[T any](items []T, work func(T)) *Pool {
	return &Pool{items: len(items), work: func(i int) { work(items[i]) }}
}

// Run returns when all the items are done.
func (p *Pool) Run(workers int) {
	p.Add(min(workers, p.items) - 1)
	p.drain()
	p.helpers.Wait()
}

// Add starts more goroutines, as far as items are waiting. It is for the work to call.
func (p *Pool) Add(workers int) {
	for range min(workers, p.items-int(p.next.Load())) {
		p.helpers.Go(p.drain)
	}
}

func (p *Pool) drain() {
	for i := int(p.next.Add(1)) - 1; i < p.items; i = int(p.next.Add(1)) - 1 {
		p.work(i)
	}
}
