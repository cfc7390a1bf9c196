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

// decode gives the decoder exactly the slack that it asks for, and full of rubbish.
func decode(d *Decoder, stream []byte, size int) ([]byte, bool) {
	rubbish := bytes.Repeat([]byte{0xA5}, size+Slack)
	src := slices.Clip(slices.Concat(stream, rubbish[:Slack]))
	return rubbish[:size], d.Decode(slices.Clip(rubbish)[:size], src[:len(stream)])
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
			if got, ok := decode(d, stream, size); !ok || !bytes.Equal(got, data) {
				t.Errorf("%d bytes at level %d: ok is %v", size, level, ok)
			}
			_, smaller := decode(d, stream, size/2)
			_, larger := decode(d, stream, size+1)
			if _, cut := decode(d, stream[:len(stream)-1], size); smaller && size > 0 || larger || cut {
				t.Errorf("%d bytes at level %d: accepted a wrong size or a cut stream", size, level)
			}
		}
	}
}

func TestStreamsWhatIsLargerThanItsBuffers(t *testing.T) {
	random, d := rand.New(rand.NewPCG(7, 8)), new(Decoder)
	noise := make([]byte, 3*streamInput)
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	data := slices.Concat(sample(random, 3*streamOutput), noise, make([]byte, 3*streamOutput), sample(random, 1000))
	for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 6} {
		stream := deflate(data, level)
		var got bytes.Buffer
		if err := d.Stream(&got, iotest.HalfReader(bytes.NewReader(stream))); err != nil || !bytes.Equal(got.Bytes(), data) {
			t.Errorf("level %d: %d of %d bytes, and the error is %v", level, got.Len(), len(data), err)
		}
		for _, cut := range []int{0, streamInput, random.IntN(len(stream)), len(stream) - 1} {
			got.Reset()
			if err := d.Stream(&got, bytes.NewReader(stream[:cut])); !errors.Is(err, ErrRefused) || !bytes.HasPrefix(data, got.Bytes()) {
				t.Errorf("level %d, cut at %d: wrong content, or the wrong error %v", level, cut, err)
			}
		}
		failing := io.MultiReader(bytes.NewReader(stream[:len(stream)/2]), iotest.ErrReader(os.ErrClosed))
		if err := d.Stream(io.Discard, failing); !errors.Is(err, os.ErrClosed) {
			t.Errorf("level %d: the reader's error became %v", level, err)
		}
	}
}

// agree holds the decoder to the standard library, on a stream that may be broken.
func agree(t *testing.T, d *Decoder, stream []byte) {
	const limit = 1 << 20
	want, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(stream)), limit))
	if got, ok := decode(d, stream, len(want)); len(want) < limit && (ok != (err == nil) || ok && !bytes.Equal(got, want)) {
		t.Fatalf("ok is %v, and the library says %v, for %x", ok, err, stream)
	}
	var got bytes.Buffer
	if len(want) < limit && ((d.Stream(&got, bytes.NewReader(stream)) == nil) != (err == nil) || err == nil && !bytes.Equal(got.Bytes(), want)) {
		t.Fatalf("Stream differs from the library, which says %v, for %x", err, stream)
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
	stream, out := slices.Grow(deflate(data, flate.DefaultCompression), Slack), make([]byte, len(data), len(data)+Slack)
	b.Run("ours", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for d := new(Decoder); b.Loop(); {
			if !d.Decode(out, stream) {
				b.Fatal("refused")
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
