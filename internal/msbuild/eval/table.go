package eval

import "strings"

// name is the name of a property, an item type or metadata. Names are ASCII, and letter case does not count.
type name struct {
	text string
	hash uint64
}

func nameOf(text string) name {
	const lower, prime = 0x2020202020202020, 0x9E3779B97F4A7C15
	hash, s := uint64(len(text)), text
	for ; len(s) >= 8; s = s[8:] {
		word := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		hash = (hash ^ (word | lower)) * prime
		hash ^= hash >> 32
	}
	var last uint64
	for i := range len(s) {
		last = last<<8 | uint64(s[i])
	}
	hash = (hash ^ (last | lower)) * prime
	return name{text, hash ^ hash>>32}
}

func (n name) is(other name) bool {
	return n.hash == other.hash && (n.text == other.text || strings.EqualFold(n.text, other.text))
}

func (n name) spells(text string) bool {
	return len(text) == len(n.text) && strings.EqualFold(text, n.text)
}

func isNameStart(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' }
func isNamePart(c byte) bool  { return isNameStart(c) || isDigit(c) || c == '-' }
func isDigit(c byte) bool     { return c >= '0' && c <= '9' }

// nameLength returns the length of the name that text starts with.
func nameLength(text string) int {
	if text == "" || !isNameStart(text[0]) {
		return 0
	}
	n := 1
	for n < len(text) && isNamePart(text[n]) {
		n++
	}
	return n
}

func isName(text string) bool { return text != "" && nameLength(text) == len(text) }

// table maps names to values. A Go map would need each name in lower case and hash it on every use,
// and looking properties up is most of what an evaluation does.
type table[V any] struct {
	slots   []int32 // an index into entries, plus one; the length is a power of two
	entries []tableEntry[V]
}

type tableEntry[V any] struct {
	name  name
	value V
}

// reserve makes room for size entries, a power of two.
func (t *table[V]) reserve(size int) {
	t.slots = make([]int32, 2*size)
	t.entries = append(make([]tableEntry[V], 0, size), t.entries...)
	for i := range t.entries {
		*t.slot(t.entries[i].name) = int32(i + 1)
	}
}

func (t *table[V]) slot(n name) *int32 {
	mask := uint64(len(t.slots) - 1)
	for i := n.hash & mask; ; i = (i + 1) & mask {
		if at := t.slots[i]; at == 0 || t.entries[at-1].name.is(n) {
			return &t.slots[i]
		}
	}
}

// get returns the value for n, or nil. The pointer is good until the next put.
func (t *table[V]) get(n name) *V {
	if at := *t.slot(n); at != 0 {
		return &t.entries[at-1].value
	}
	return nil
}

// put returns the value for n, adding a zero one if there is none.
func (t *table[V]) put(n name) *V {
	if 2*len(t.entries) == len(t.slots) {
		t.reserve(len(t.slots))
	}
	slot := t.slot(n)
	if *slot == 0 {
		t.entries = append(t.entries, tableEntry[V]{name: n})
		*slot = int32(len(t.entries))
	}
	return &t.entries[*slot-1].value
}
