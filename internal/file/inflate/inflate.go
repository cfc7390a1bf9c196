// Package inflate decodes DEFLATE streams (RFC 1951): a small one in one piece, and a large one through buffers of its own.
//
// It is written by hand because inflating is two thirds of the work of installing packages. With no reader to ask
// for each byte, BenchmarkDecode shows it more than twice as fast as klauspost/compress.
// It does not say what is wrong with a stream: callers leave what it refuses to that library.
package inflate

import "encoding/binary"

// Slack is the capacity that both buffers must have beyond their length. It lets the decoder move
// eight bytes at a time, and check its place once for each match.
const Slack = 320

// Decoder holds the working memory. Its zero value is ready, and it serves one caller at a time.
type Decoder struct {
	literals, distances table
	fixed               bool // whether they hold the fixed codes

	in, out []byte // with their slack
	read    int    // the bytes of in that have been put into bits
	written int
	bits    uint64
	count   uint // of the bits that are valid

	buffers []byte // for Stream
}

// Decode reports whether src is a stream of exactly len(dst) bytes, which are then in dst.
func (d *Decoder) Decode(dst, src []byte) bool {
	d.in, d.out = src[:len(src)+Slack], dst[:len(dst)+Slack]
	d.read, d.written, d.bits, d.count = 0, 0, 0, 0
	for last := false; !last; {
		var state blockState
		if last, state = d.block(); state != ended || d.consumed() > len(src) || d.written > len(dst) {
			return false
		}
	}
	return d.written == len(dst)
}

// blockState is how far a block has been decoded.
type blockState uint8

const (
	invalid blockState = iota
	ended
	needsRoom // it has come near the end of a buffer, and codedBlock can go on once there is more
)

// block starts on the next block, and reports whether it is the stream's last.
func (d *Decoder) block() (last bool, state blockState) {
	last = d.take(1) == 1
	switch kind := d.take(2); {
	case kind == 0 && d.storedBlock():
		return last, ended
	case kind == 1 && d.useFixedCodes(), kind == 2 && d.readCodes():
		return last, d.codedBlock()
	}
	return last, invalid
}

func (d *Decoder) consumed() int { return d.read - int(d.count/8) }

// refill makes at least 56 bits valid. Far past the end they are zeros, and consumed gives that away.
func (d *Decoder) refill() {
	if d.read+8 <= len(d.in) {
		d.bits |= binary.LittleEndian.Uint64(d.in[d.read:]) << d.count
	}
	d.read += int(63-d.count) / 8
	d.count |= 56
}

func (d *Decoder) take(n uint) int {
	d.refill()
	value := d.bits & (1<<n - 1)
	d.bits, d.count = d.bits>>n, d.count-n
	return int(value)
}

func (d *Decoder) storedBlock() bool {
	d.take(d.count % 8)
	size, check := d.take(16), d.take(16)
	start := d.consumed()
	if size != check^0xFFFF || start+size > len(d.in) || d.written+size > len(d.out) {
		return false
	}
	d.written += copy(d.out[d.written:], d.in[start:start+size])
	d.read, d.bits, d.count = start+size, 0, 0
	return true
}

// codedBlock is the inner loop, so it keeps its state in variables and repeats itself in place of calling.
// One refill is enough for three literals, or for a length and a distance.
func (d *Decoder) codedBlock() blockState {
	le := binary.LittleEndian
	in, out, read, written, bits, count := d.in, d.out, d.read, d.written, d.bits, d.count
	for read <= len(in)-32 && written <= len(out)-Slack {
		bits |= le.Uint64(in[read:read+8]) << (count & 63)
		read, count = read+int(63-count)>>3, count|56
		e := d.literals[bits&literalMask]
		if e&isLiteral != 0 {
			three := out[written : written+3]
			three[0], bits, count = byte(e.value()), bits>>e.size(), count-e.size()
			if e, written = d.literals[bits&literalMask], written+1; e&isLiteral != 0 {
				three[1], bits, count = byte(e.value()), bits>>e.size(), count-e.size()
				if e, written = d.literals[bits&literalMask], written+1; e&isLiteral != 0 {
					three[2], bits, count = byte(e.value()), bits>>e.size(), count-e.size()
					written++
					continue
				}
			}
			bits |= le.Uint64(in[read:read+8]) << (count & 63)
			read, count = read+int(63-count)>>3, count|56
		}
		if e&(isLink|isEnd|isInvalid) != 0 {
			if e&isLink != 0 {
				e = d.literals.follow(e, bits>>literalBits)
			}
			if e&isLiteral != 0 {
				out[written], bits, count = byte(e.value()), bits>>e.size(), count-e.size()
				written++
				continue
			}
			if e&(isEnd|isInvalid) != 0 {
				d.read, d.written, d.bits, d.count = read, written, bits>>e.size(), count-e.size()
				if e&isEnd != 0 {
					return ended
				}
				return invalid
			}
		}
		length := e.number(bits)
		bits, count = bits>>e.size(), count-e.size()

		if e = d.distances[bits&distanceMask]; e&isLink != 0 {
			e = d.distances.follow(e, bits>>distanceBits)
		}
		distance := e.number(bits)
		bits, count = bits>>e.size(), count-e.size()
		if e&isInvalid != 0 || distance > written {
			return invalid
		}
		if distance >= 8 && length <= 16 {
			to, from := out[written:written+16], out[written-distance:written-distance+16]
			le.PutUint64(to, le.Uint64(from))
			le.PutUint64(to[8:], le.Uint64(from[8:]))
		} else {
			repeat(out[written-distance:written+length+8], distance)
		}
		written += length
	}
	d.read, d.written, d.bits, d.count = read, written, bits, count
	return needsRoom
}

// repeat fills span with its first distance bytes. Its last eight bytes may get anything.
func repeat(span []byte, distance int) {
	le, end := binary.LittleEndian, len(span)-8
	switch {
	case distance >= 8:
		for at := distance; at < end; at += 8 {
			le.PutUint64(span[at:], le.Uint64(span[at-distance:]))
		}
	case distance == 1:
		for at, word := 1, uint64(span[0])*0x0101010101010101; at < end; at += 8 {
			le.PutUint64(span[at:], word)
		}
	default:
		for at := distance; at < end; at++ {
			span[at] = span[at-distance]
		}
	}
}
