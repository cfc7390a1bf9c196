package inflate

import (
	"encoding/binary"
	"math/bits"
)

const (
	// symbolBits of input decide nine symbols in ten. A larger table costs more to fill than it saves.
	symbolBits = 11
	// chunk is what Go copies with one instruction.
	chunk = 16
	// literalDistance is far enough back that reading there does not wait for the latest writes.
	literalDistance = 512
)

// symbol is a literal, or a length together with its distance. The processor cannot predict which comes next,
// so they share one form that needs no branch: a literal is a match of one byte, which is then overwritten.
//
// From the lowest byte up, it has: the bits to consume, with the flags; the literal, or where the distance's extra bits start;
// and in two bytes each the length, the base of the distance, and a mask for its extra bits.
type symbol uint64

const (
	noSymbol   symbol = 0
	isMatch    symbol = 1 << 6
	endOfBlock symbol = 1 << 7
)

func (s symbol) size() uint    { return uint(s & 63) }
func (s symbol) literal() byte { return byte(s >> 8) }
func (s symbol) length() uint  { return uint(uint32(s) >> 16) }
func (s symbol) mask() uint64  { return uint64(s >> 48) }

func (s symbol) distance(next uint64) uint {
	return uint(uint16(s>>32)) + uint(next>>(s>>8&63)&s.mask())
}

// lookUp decodes the symbol that the next bits start with.
func (d *Decoder) lookUp(next uint64) symbol {
	e := d.literals[next&literalMask]
	if e&isLink != 0 {
		e = d.literals.follow(e, next>>literalBits)
	}
	switch {
	case e&isLiteral != 0:
		return symbol(e.size()) | symbol(e.value())<<8 | 1<<16 | literalDistance<<32
	case e&isEnd != 0:
		return symbol(e.size()) | endOfBlock
	}
	length, next := e.number(next), next>>e.size()
	far := d.distances[next&distanceMask]
	if far&isLink != 0 {
		far = d.distances.follow(far, next>>distanceBits)
	}
	if (e|far)&isInvalid != 0 {
		return noSymbol
	}
	return symbol(e.size()+far.size()) | isMatch | symbol(e.size()+far.codeSize())<<8 |
		symbol(length)<<16 | symbol(far.value())<<32 | (1<<far.size()-1)>>far.codeSize()<<48
}

// fillSymbols looks up the common symbols in advance: those that the first bits decide, and that fit in a chunk.
func (d *Decoder) fillSymbols() {
	for next := range d.symbols {
		s := d.lookUp(uint64(next))
		if int(s.size())-bits.Len64(s.mask()) > symbolBits || s.length() > chunk {
			s = noSymbol
		}
		d.symbols[next] = s
	}
}

// decodeSymbols goes on until the block ends, or a buffer does.
func (d *Decoder) decodeSymbols() blockState {
	for d.decodeCommonSymbols(); hasRoom(d.read, d.written); d.decodeCommonSymbols() {
		s := d.lookUp(d.bits)
		distance := s.distance(d.bits)
		d.bits, d.count = d.bits>>s.size(), d.count-s.size()
		switch {
		case s&isMatch != 0 && distance <= d.written:
			repeat(d.out[d.written-distance:d.written+s.length()+chunk], distance)
		case s&endOfBlock != 0:
			return ended
		case s&isMatch != 0 || s == noSymbol:
			return invalid
		default:
			d.out[d.written] = s.literal()
		}
		d.written += s.length()
	}
	return coded
}

// hasRoom also keeps what lies beyond the input buffer out of the bits.
func hasRoom(read, written uint) bool { return read < inputSize-8 && written < outputSize }

// decodeCommonSymbols is the inner loop. It calls nothing, so that its state stays in registers.
// Unless a buffer ends, it leaves enough bits for any symbol.
func (d *Decoder) decodeCommonSymbols() {
	read, written, bits, count := d.read, d.written, d.bits, d.count
	if !hasRoom(read, written) {
		return
	}
	bits |= binary.LittleEndian.Uint64(d.in[read:read+8]) << (count & 63)
	for read < inputSize-8 && written < outputSize { // hasRoom, spelled out for the compiler to drop its checks
		s := d.symbols[bits%(1<<symbolBits)] // It need not wait for the refill, since a common symbol leaves enough bits.
		bits |= binary.LittleEndian.Uint64(d.in[read:read+8]) << (count & 63)
		read, count = read+^count>>3&7, count|56
		length, distance := s.length(), s.distance(bits)
		from := written - distance
		if length-1 >= distance || from >= outputSize { // Both catch a wrap below zero.
			break
		}
		*(*[chunk]byte)(d.out[written:]) = *(*[chunk]byte)(d.out[from:])
		d.out[written+uint(s&isMatch)] = s.literal() // For a match it goes past the chunk.
		written += length
		bits, count = bits>>s.size(), count-uint(s) // Only the lowest six bits of count matter.
	}
	d.read, d.written, d.bits, d.count = read, written, bits, count&63
}

// repeat fills span with its first distance bytes. Its last chunk may get anything.
func repeat(span []byte, distance uint) {
	le, end := binary.LittleEndian, uint(len(span)-chunk)
	switch {
	case distance >= chunk:
		for at := distance; at < end; at += chunk {
			*(*[chunk]byte)(span[at:]) = *(*[chunk]byte)(span[at-distance:])
		}
	case distance >= 8:
		for at := distance; at < end; at += 8 {
			le.PutUint64(span[at:], le.Uint64(span[at-distance:]))
		}
	case distance == 1:
		for at, word := uint(1), uint64(span[0])*0x0101010101010101; at < end; at += 8 {
			le.PutUint64(span[at:], word)
		}
	default:
		for at := distance; at < end; at++ {
			span[at] = span[at-distance]
		}
	}
}
