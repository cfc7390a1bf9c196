package parallel

import (
	"slices"
	"sync"
	"testing"
)

// Each item waits for all the others, so this ends only if the added goroutines take theirs.
func TestAPoolGrowsWhileItWorks(t *testing.T) {
	items, done := []int{0, 1, 2, 3}, make([]int, 4)
	var arrived sync.WaitGroup
	arrived.Add(len(items))
	var pool *Pool
	pool = NewPool(items, func(item int) {
		if item == 0 {
			pool.Add(30)
		}
		arrived.Done()
		arrived.Wait()
		done[item]++
	})
	if pool.Run(1); !slices.Equal(done, []int{1, 1, 1, 1}) {
		t.Errorf("the items were done %v times", done)
	}
}
