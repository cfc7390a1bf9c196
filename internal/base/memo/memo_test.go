package memo

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEachKeyIsComputedOnce(t *testing.T) {
	const keys = 5000
	var m Map[string, int]
	var computed atomic.Int64
	var callers sync.WaitGroup
	for _, step := range []int{1, 3, 7, 11} {
		callers.Go(func() {
			for i := range keys {
				want := i * step % keys
				if got := m.Get(strconv.Itoa(want), func() int { computed.Add(1); return want }); got != want {
					t.Errorf("got %d for %d", got, want)
				}
			}
		})
	}
	if callers.Wait(); computed.Load() != keys {
		t.Errorf("%d keys were computed %d times", keys, computed.Load())
	}
}

func TestForgetTakesOnlyItsKey(t *testing.T) {
	var m Map[int, string]
	m.Forget(0)
	for key := range 100 {
		m.Get(key, func() string { return "old" })
	}
	m.Forget(42)
	for key := range 100 {
		if got := m.Get(key, func() string { return "new" }); got == "new" != (key == 42) {
			t.Errorf("%d is %s", key, got)
		}
	}
}
