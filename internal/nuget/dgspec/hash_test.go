package dgspec

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestBlocksAtOnceFoldAsOneByOne(t *testing.T) {
	data := noise((3*lanes + 1) * hashBlock)
	for size := 0; size <= len(data); size += hashBlock / 2 {
		var want uint64
		for block := range slices.Chunk(data[:size], hashBlock) {
			sum := fnv.New64a()
			if _, _ = sum.Write(block); want == 0 {
				want = sum.Sum64()
			} else {
				want = (want ^ sum.Sum64()) * fnvPrime
			}
		}
		if got := foldBlocks(data[:size]); got != want {
			t.Errorf("%d bytes: got %x, want %x", size, got, want)
		}
	}
}

func BenchmarkHash(b *testing.B) {
	data := noise(150 << 10)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		foldBlocks(data)
	}
}
