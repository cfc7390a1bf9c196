package resolve

// serial numbers a name or a demand in its session, from 1. It follows timing, so no result may depend on it.
type serial uint32

// table is a map for serials. They need no hashing, which was a quarter of the time of a walk.
// The zero table is empty, and a zero value counts as none.
type table[V any] struct {
	slots []slot[V] // a power of two, and at most half in use
	used  int
}

type slot[V any] struct {
	key   serial
	value V
}

func (t *table[V]) get(key serial) (value V) {
	if t.used == 0 {
		return value
	}
	return t.find(key).value
}

func (t *table[V]) find(key serial) *slot[V] {
	for at := int(key); ; at += 17 { // Serials come in runs, which a step of one would have to cross.
		if s := &t.slots[at&(len(t.slots)-1)]; s.key == key || s.key == 0 {
			return s
		}
	}
}

func (t *table[V]) put(key serial, value V) {
	t.reserve(t.used + 1)
	s := t.find(key)
	if s.key == 0 {
		t.used++
	}
	*s = slot[V]{key, value}
}

func (t *table[V]) reserve(count int) {
	if 2*count <= len(t.slots) {
		return
	}
	old, size := t.slots, 16
	for size < 2*count {
		size *= 2
	}
	t.slots = make([]slot[V], size)
	for _, s := range old {
		if s.key != 0 {
			*t.find(s.key) = s
		}
	}
}

func (t *table[V]) clear() {
	clear(t.slots)
	t.used = 0
}
