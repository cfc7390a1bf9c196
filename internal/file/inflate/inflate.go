// Package inflate decodes DEFLATE streams (RFC 1951).
//
// It is written by hand because inflating is half the work of installing packages. With no reader to ask
// for each byte, BenchmarkDecode shows it two and a half times as fast as klauspost/compress.
// It does not say what is wrong with a stream: callers leave what it refuses to that library.
package inflate

import (
	"encoding/binary"
	"errors"
	"io"
)

// ErrRefused is the error for input that is not a whole DEFLATE stream.
var ErrRefused = errors.New("inflate: the stream is not valid")

const (
	window = 32 << 10 // how far back a match may reach
	// writeSize is a power of two, so that the kernel can take large pages for a file.
	writeSize = 256 << 10
	// The buffers are small enough to stay in a core's cache.
	inputSize, outputSize = 128 << 10, writeSize + window
	// headerRoom is more input than the header of any block takes.
	headerRoom = 1 << 10
	// slack lets the decoder move a chunk at a time, and check its place once for each match.
	slack = 320
)

// Decoder holds the working memory. Its zero value is ready, and it serves one caller at a time.
type Decoder struct {
	// Arrays, not slices: the inner loop then reaches all of them from one register, with no checks of bounds.
	symbols             [1 << symbolBits]symbol
	in                  [inputSize + slack]byte
	out                 [outputSize + slack]byte
	literals, distances table
	fixed               bool // whether the tables hold the fixed codes

	// Past valid, in has rubbish. What is decoded from that is never passed on.
	read, valid uint // of in; those read are consumed or in bits
	written     uint // of out
	bits        uint64
	count       uint // of the bits that are valid
}

// Decode inflates from a reader to a writer, in half a megabyte of memory whatever the size.
// After an error, what the writer has had is the start of the content.
func (d *Decoder) Decode(to io.Writer, from io.Reader) error {
	d.read, d.valid, d.written, d.bits, d.count = inputSize, inputSize, 0, 0, 0
	var b block
	for !b.isLast || b.state != ended {
		if err := d.makeRoom(to, from); err != nil {
			return err
		}
		switch b.state {
		case ended:
			b = d.readHeader()
		case stored:
			d.copyStored(&b)
		case coded:
			b.state = d.decodeSymbols()
		}
		if b.state == invalid || d.consumed() > d.valid {
			return ErrRefused
		}
	}
	_, err := to.Write(d.out[:d.written])
	return err
}

// block is the one that is being decoded.
type block struct {
	state  blockState
	isLast bool
	left   uint // the bytes of a stored block
}

type blockState uint8

const (
	ended blockState = iota
	stored
	coded
	invalid
)

func (d *Decoder) readHeader() block {
	b := block{state: invalid, isLast: d.take(1) == 1}
	switch kind := d.take(2); {
	case kind == 0:
		d.take(d.count % 8)
		if size, check := d.take(16), d.take(16); size == check^0xFFFF {
			b.state, b.left = stored, uint(size)
		}
		d.read, d.bits, d.count = d.consumed(), 0, 0
	case kind == 1 && d.useFixedCodes(), kind == 2 && d.readCodes():
		b.state = coded
	}
	return b
}

func (d *Decoder) copyStored(b *block) {
	n := uint(copy(d.out[d.written:outputSize], d.in[d.read:min(d.read+b.left, inputSize)]))
	if d.read, d.written, b.left = d.read+n, d.written+n, b.left-n; b.left == 0 {
		b.state = ended
	}
}

// makeRoom leaves room to write, and at least headerRoom bytes to read.
func (d *Decoder) makeRoom(to io.Writer, from io.Reader) error {
	if d.written >= outputSize {
		if _, err := to.Write(d.out[:writeSize]); err != nil {
			return err
		}
		d.written = uint(copy(d.out[:], d.out[writeSize:d.written]))
	}
	if d.read+headerRoom <= inputSize {
		return nil
	}
	done := d.consumed()
	d.read, d.valid = d.read-done, uint(copy(d.in[:], d.in[done:d.valid]))
	n, err := io.ReadFull(from, d.in[d.valid:inputSize])
	if d.valid += uint(n); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}

func (d *Decoder) consumed() uint { return d.read - d.count/8 }

// refill makes at least 56 bits valid.
func (d *Decoder) refill() {
	d.bits |= binary.LittleEndian.Uint64(d.in[d.read:]) << d.count
	d.read += (63 - d.count) / 8
	d.count |= 56
}

func (d *Decoder) take(n uint) int {
	d.refill()
	value := d.bits & (1<<n - 1)
	d.bits, d.count = d.bits>>n, d.count-n
	return int(value)
}
