package resolve

import (
	"math/rand/v2"
	"testing"
)

func TestATableAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var got table[int]
	want := map[serial]int{}
	for i := range 20_000 {
		key := serial(1 + random.IntN(300)*(1+63*random.IntN(2))) // Multiples of 64 collide.
		if got.get(key) != want[key] {
			t.Fatalf("step %d: %d has %d, want %d", i, key, got.get(key), want[key])
		}
		got.put(key, i)
		if want[key] = i; random.IntN(2000) == 0 {
			got.clear()
			clear(want)
		}
	}
}
