package inflate

import (
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	library "github.com/klauspost/compress/flate"
)

func deflate(data []byte, level int) []byte {
	var out bytes.Buffer
	w, _ := flate.NewWriter(&out, level)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func decode(d *Decoder, stream []byte) ([]byte, error) {
	var out bytes.Buffer
	err := d.Decode(&out, bytes.NewReader(stream))
	return out.Bytes(), err
}

// sample has literals that are skewed enough for long codes, and matches of every length and distance.
func sample(random *rand.Rand, size int) []byte {
	var data []byte
	for len(data) < size {
		if len(data) == 0 || random.IntN(3) > 0 {
			data = append(data, byte(random.ExpFloat64()*12))
			continue
		}
		distance := 1 + random.IntN(min(len(data), 1<<random.IntN(16)))
		for range 3 + random.IntN(1<<random.IntN(10)) {
			data = append(data, data[len(data)-distance])
		}
	}
	return data[:size]
}

func TestDecodesWhatWasEncoded(t *testing.T) {
	random, d := rand.New(rand.NewPCG(1, 2)), new(Decoder)
	for _, size := range []int{0, 1, 2, 7, 30, 258, 259, 1000, 70_000, 1 << 20} {
		data := sample(random, size)
		for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 6} {
			stream := deflate(data, level)
			if got, err := decode(d, stream); err != nil || !bytes.Equal(got, data) {
				t.Errorf("%d bytes at level %d: wrong content, or the error %v", size, level, err)
			}
			// The buffer still holds the missing byte.
			if _, err := decode(d, stream[:len(stream)-1]); !errors.Is(err, ErrRefused) {
				t.Errorf("%d bytes at level %d: a cut stream gave %v", size, level, err)
			}
		}
	}
}

func TestStreamsWhatIsLargerThanItsBuffers(t *testing.T) {
	random, d := rand.New(rand.NewPCG(7, 8)), new(Decoder)
	noise := make([]byte, 3*inputSize)
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	data := slices.Concat(sample(random, 3*outputSize), noise, make([]byte, 3*outputSize), sample(random, 1000))
	for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 6} {
		stream := deflate(data, level)
		var got bytes.Buffer
		if err := d.Decode(&got, iotest.HalfReader(bytes.NewReader(stream))); err != nil || !bytes.Equal(got.Bytes(), data) {
			t.Errorf("level %d: %d of %d bytes, and the error is %v", level, got.Len(), len(data), err)
		}
		for _, cut := range []int{0, inputSize, random.IntN(len(stream)), len(stream) - 1} {
			got.Reset()
			if err := d.Decode(&got, bytes.NewReader(stream[:cut])); !errors.Is(err, ErrRefused) || !bytes.HasPrefix(data, got.Bytes()) {
				t.Errorf("level %d, cut at %d: wrong content, or the wrong error %v", level, cut, err)
			}
		}
		failing := io.MultiReader(bytes.NewReader(stream[:len(stream)/2]), iotest.ErrReader(os.ErrClosed))
		if err := d.Decode(io.Discard, failing); !errors.Is(err, os.ErrClosed) {
			t.Errorf("level %d: the reader's error became %v", level, err)
		}
	}
}

// agree holds the decoder to the standard library, on a stream that may be broken.
func agree(t *testing.T, d *Decoder, stream []byte) {
	const limit = 1 << 20
	want, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(stream)), limit))
	if len(want) == limit {
		return
	}
	if got, ours := decode(d, stream); (ours == nil) != (err == nil) || err == nil && !bytes.Equal(got, want) {
		t.Fatalf("the error is %v, and the library says %v, for %x", ours, err, stream)
	}
}

func TestAgreesOnDamagedStreams(t *testing.T) {
	random, d := rand.New(rand.NewPCG(3, 4)), new(Decoder)
	for range 100 {
		whole := deflate(sample(random, random.IntN(3000)), random.IntN(7))
		for range 50 {
			stream := slices.Clone(whole)
			stream[random.IntN(min(len(stream), 1<<random.IntN(10)))] ^= 1 << random.IntN(8)
			agree(t, d, stream)
		}
	}
}

// Blocks of every kind end at each distance from the end of the input buffer.
func TestBlocksMayEndAnywhereInTheBuffer(t *testing.T) {
	random, d := rand.New(rand.NewPCG(9, 10)), new(Decoder)
	for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 6} {
		rest := deflate(sample(random, 9000), level)
		for shift := 0; shift < 2*headerRoom; shift += 1 + shift/16 {
			var stream bytes.Buffer
			w, _ := flate.NewWriter(&stream, flate.NoCompression)
			_, _ = w.Write(make([]byte, inputSize-shift))
			_ = w.Flush()
			agree(t, d, append(stream.Bytes(), rest...))
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, size := range []int{0, 20, 600} {
		data := sample(rand.New(rand.NewPCG(5, 6)), size)
		f.Add(deflate(data, flate.NoCompression))
		f.Add(deflate(data, flate.DefaultCompression))
	}
	d := new(Decoder)
	f.Fuzz(func(t *testing.T, stream []byte) { agree(t, d, stream) })
}

// BenchmarkDecode inflates machine code: that of this test.
func BenchmarkDecode(b *testing.B) {
	data, err := os.ReadFile(os.Args[0])
	if err != nil {
		b.Fatal(err)
	}
	data = data[:1<<20]
	stream, out := deflate(data, flate.DefaultCompression), make([]byte, len(data))
	b.Run("ours", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for d := new(Decoder); b.Loop(); {
			if err := d.Decode(bytes.NewBuffer(out[:0]), bytes.NewReader(stream)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("klauspost", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for r := library.NewReader(nil); b.Loop(); {
			_ = r.(library.Resetter).Reset(bytes.NewReader(stream), nil)
			if _, err := io.ReadFull(r, out); err != nil {
				b.Fatal(err)
			}
		}
	})
}
