package zipwriter

import (
	"fmt"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
)

const (
	// level is the fastest that keeps assemblies within 5% of what nuget.exe makes.
	level = 6
	// On a few kilobytes a deeper search gains 2%, and costs a sixth more time and a larger table.
	smallLevel = 4
	smallSize  = 4 << 10

	windowSize = 32 << 10

	samples    = 32
	sampleSize = 8 << 10
)

// compressor is one goroutine's deflater and buffers.
type compressor struct {
	deflaters [level + 1]*flate.Writer // by level, made when first needed
	input     []byte
	output    []byte // what Write appends to
}

// Making a deflater takes as long as compressing a small assembly, so the archives of a solution share them.
var compressors = sync.Pool{New: func() any { return new(compressor) }}

func takeCompressor() *compressor { return compressors.Get().(*compressor) }

func (c *compressor) release() {
	c.output = nil // It may be a job's.
	compressors.Put(c)
}

func (c *compressor) Write(data []byte) (int, error) {
	c.output = append(c.output, data...)
	return len(data), nil
}

// deflate appends data, compressed, to output. Unless it is the last, another piece can follow.
func (c *compressor) deflate(output, history, data []byte, last bool) ([]byte, error) {
	var err error
	chosen := level
	if len(data) <= smallSize {
		chosen = smallLevel
	}
	if c.deflaters[chosen] == nil {
		if c.deflaters[chosen], err = flate.NewWriter(c, chosen); err != nil {
			return nil, err
		}
	}
	deflater := c.deflaters[chosen]
	c.output = output
	deflater.ResetDict(c, history)
	if _, err = deflater.Write(data); err != nil {
		return nil, err
	}
	if last {
		err = deflater.Close()
	} else {
		err = deflater.Flush()
	}
	return c.output, err
}

// read returns part of an entry, valid until the next call.
func (c *compressor) read(e *Entry, start, length int64) ([]byte, error) {
	if e.Source == "" {
		return e.Data[start : start+length], nil
	}
	asked := length
	if start+length == e.Size {
		asked++ // To notice a file that has grown.
	}
	c.input = slices.Grow(c.input[:0], int(asked))
	n, err := readAt(e.Source, c.input[:asked], start, int(length))
	if err == nil && int64(n) != length {
		err = fmt.Errorf("%s changed while it was being packed; pack again once it is written", e.Source)
	}
	return c.input[:length], err
}

func (c *compressor) do(j *job) (err error) {
	if j.isChunk {
		return c.doChunk(j)
	}
	for i := 0; i < len(j.records) && err == nil; i++ {
		j.output, err = c.appendEntry(j.output, &j.records[i])
	}
	return err
}

// appendEntry leaves r.offset relative to the start of output.
func (c *compressor) appendEntry(output []byte, r *record) ([]byte, error) {
	data, err := c.read(r.Entry, 0, r.size())
	if err != nil {
		return nil, err
	}
	output = slices.Grow(output, len(data)/2)
	r.offset, r.crc = int64(len(output)), crc32.ChecksumIEEE(data)
	output = r.appendLocalHeader(output)
	body := len(output)
	if output, err = c.deflate(output, nil, data, true); err != nil {
		return nil, err
	}
	if r.deflated = len(output)-body < len(data); !r.deflated {
		output = append(output[:body], data...)
	}
	r.packedSize = int64(len(output) - body)
	r.appendLocalHeader(output[:r.offset]) // In place, now that the sizes are known.
	return output, nil
}

func (c *compressor) doChunk(j *job) error {
	r := &j.records[0]
	history := min(j.start, windowSize)
	data, err := c.read(r.Entry, j.start-history, history+j.length)
	if err != nil {
		return err
	}
	j.crc = crc32.ChecksumIEEE(data[history:])
	if !r.deflated {
		j.output = append(j.output, data[history:]...)
		return nil
	}
	j.output, err = c.deflate(j.output, data[:history], data[history:], j.start+j.length == r.size())
	return err
}

// compresses judges a large entry by samples from all over it, since its method
// must be known before its first chunk is written.
func (c *compressor) compresses(e *Entry) (bool, error) {
	for i := range int64(samples) {
		data, err := c.read(e, e.size()/samples*i, sampleSize)
		if err != nil {
			return false, err
		}
		packed, err := c.deflate(c.output[:0], nil, data, true)
		if err != nil || len(packed) < sampleSize*98/100 {
			return true, err
		}
	}
	return false, nil
}

// combineCRC returns the CRC-32 of two pieces in a row, from their own and the second's length.
func combineCRC(first, second uint32, length int64) uint32 {
	// Polynomials have x^0 in the top bit. Each byte of the second piece multiplies the first by x^8.
	for power := uint32(1) << (31 - 8); length > 0; length >>= 1 {
		if length&1 != 0 {
			first = multiply(first, power)
		}
		power = multiply(power, power)
	}
	return first ^ second
}

func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		if a>>31 != 0 {
			product ^= b
		}
		b = b>>1 ^ crc32.IEEE*(b&1)
	}
	return product
}
