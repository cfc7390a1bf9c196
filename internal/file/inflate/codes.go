package inflate

import "math/bits"

const (
	maxCodeSize = 15

	literalBits, literalMask   = 10, 1<<literalBits - 1
	distanceBits, distanceMask = 8, 1<<distanceBits - 1
	headerBits, headerMask     = 7, 1<<headerBits - 1

	maxLiterals, maxDistances = 288, 32
)

// table finds a symbol by the next bits. A code that is longer than the table's own bits goes through a link
// to a second level. Each link serves at least two symbols, so the size is enough for any code.
type table [8192]entry

// entry has, from the lowest byte up: the bits to consume, those of the code alone with the flags, and the value.
// For a link the first is the bits of its level, and the value is where that starts.
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isLink
	isEnd
	isInvalid
)

func (e entry) size() uint     { return uint(e & 63) }
func (e entry) codeSize() uint { return uint(e >> 8 & 15) }
func (e entry) value() int     { return int(e >> 16) }

// number adds the extra bits that follow the code to the value.
func (e entry) number(next uint64) int { return e.value() + int(next&(1<<e.size()-1)>>e.codeSize()) }

func (t *table) follow(link entry, next uint64) entry {
	return t[uint(link.value()+int(next&(1<<link.size()-1)))%uint(len(t))]
}

// ranged is the entry of a length or a distance, without its code.
func ranged(base, extraBits int) entry { return entry(base<<16 | extraBits) }

func literalEntry(symbol int) entry {
	switch n := symbol - 257; {
	case symbol < 256:
		return entry(symbol<<16) | isLiteral
	case symbol == 256:
		return isEnd
	case n < 8:
		return ranged(3+n, 0)
	case n < 28:
		return ranged(3+(4+n%4)<<(n/4-1), n/4-1)
	case n == 28:
		return ranged(258, 0)
	}
	return isInvalid
}

func distanceEntry(n int) entry {
	switch {
	case n < 4:
		return ranged(1+n, 0)
	case n < 30:
		return ranged(1+(2+n%2)<<(n/2-1), n/2-1)
	}
	return isInvalid
}

// build fills the table from the size of each symbol's code. It reports whether they make a code.
func (t *table) build(sizes []uint8, ownBits int, meaning func(symbol int) entry) bool {
	var counts, next [maxCodeSize + 1]int
	for _, size := range sizes {
		counts[size]++
	}
	code, longest := 0, 0
	for size := 1; size <= maxCodeSize; size++ {
		next[size] = code << 1
		if code = next[size] + counts[size]; counts[size] > 0 {
			longest = size
		}
	}
	// A code must be complete, unless it is empty or has a single symbol of one bit.
	if complete := code == 1<<maxCodeSize; !complete && (longest > 1 || counts[1] > 1) {
		return false
	}
	first, free := t[:1<<ownBits], 1<<ownBits
	for i := range first {
		first[i] = isInvalid
	}
	for symbol, size := range sizes {
		if size == 0 {
			continue
		}
		e, level, used := meaning(symbol)+entry(size)*0x101, first, int(size)
		at := int(bits.Reverse16(uint16(next[size])) >> (16 - size))
		next[size]++
		if used > ownBits {
			link, more := &first[at&(len(first)-1)], longest-ownBits
			if *link == isInvalid {
				*link, free = ranged(free, more)|isLink, free+1<<more
			}
			level, at, used = t[link.value():][:1<<more], at>>ownBits, used-ownBits
		}
		for step := 1 << used; at < len(level); at += step {
			level[at] = e
		}
	}
	return true
}

func (d *Decoder) useCodes(literals, distances []uint8) bool {
	if !d.literals.build(literals, literalBits, literalEntry) || !d.distances.build(distances, distanceBits, distanceEntry) {
		return false
	}
	d.fillSymbols()
	return true
}

func (d *Decoder) useFixedCodes() bool {
	if d.fixed {
		return true
	}
	var sizes [maxLiterals + maxDistances]uint8
	for symbol := range sizes {
		switch {
		case symbol >= maxLiterals:
			sizes[symbol] = 5
		case symbol < 144 || symbol >= 280:
			sizes[symbol] = 8
		case symbol < 256:
			sizes[symbol] = 9
		default:
			sizes[symbol] = 7
		}
	}
	d.fixed = d.useCodes(sizes[:maxLiterals], sizes[maxLiterals:])
	return d.fixed
}

// readCodes reads the header of a block with codes of its own, whose sizes are themselves coded.
func (d *Decoder) readCodes() bool {
	d.fixed = false
	literals, distances, given := 257+d.take(5), 1+d.take(5), 4+d.take(4)
	var headerSizes [19]uint8
	for _, symbol := range []uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:given] {
		headerSizes[symbol] = uint8(d.take(3))
	}
	header := &d.distances // It is free until the sizes are known.
	if literals > 286 || distances > 30 || !header.build(headerSizes[:], headerBits, func(symbol int) entry { return ranged(symbol, 0) }) {
		return false
	}
	sizes := make([]uint8, 0, maxLiterals+maxDistances)
	for len(sizes) < literals+distances {
		d.refill()
		e := header[d.bits&headerMask]
		d.take(e.size())
		size, times := uint8(e.value()), 1
		switch {
		case e&isInvalid != 0 || size == 16 && len(sizes) == 0:
			return false
		case size == 16:
			size, times = sizes[len(sizes)-1], 3+d.take(2)
		case size == 17:
			size, times = 0, 3+d.take(3)
		case size == 18:
			size, times = 0, 11+d.take(7)
		}
		for range times {
			sizes = append(sizes, size)
		}
	}
	return len(sizes) == literals+distances && d.useCodes(sizes[:literals], sizes[literals:])
}
