// Package memo computes a value once for each key, while other callers wait for it.
// Failures are remembered too, so a Map should live no longer than one run.
package memo

import "sync"

// Map is safe for concurrent use. The zero Map is empty.
type Map[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]*entry[V] // A sync.Map would put each key on the heap.
}

type entry[V any] struct {
	once  sync.Once
	value V
	err   error
}

// Do returns what compute returned on the first call for key. compute must not ask for its own key.
func (m *Map[K, V]) Do(key K, compute func() (V, error)) (V, error) {
	e := m.entry(key)
	e.once.Do(func() { e.value, e.err = compute() })
	return e.value, e.err
}

// Get is Do for a computation that cannot fail.
func (m *Map[K, V]) Get(key K, compute func() V) V {
	e := m.entry(key)
	e.once.Do(func() { e.value = compute() })
	return e.value
}

// Forget makes the next call for key compute again.
func (m *Map[K, V]) Forget(key K) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.entries, key)
}

func (m *Map[K, V]) entry(key K) *entry[V] {
	m.mu.RLock()
	e := m.entries[key]
	m.mu.RUnlock()
	if e != nil {
		return e
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries = map[K]*entry[V]{}
	}
	if e = m.entries[key]; e == nil {
		e = &entry[V]{}
		m.entries[key] = e
	}
	return e
}
