package web

import (
	"errors"
	"strings"
	"sync/atomic"
)

// Mirrors are base addresses that serve the same files. Requests name the first.
type Mirrors struct {
	Bases     []string
	preferred atomic.Int32 // the one that answered last
}

// try gets an address from each mirror in turn, until one has it or says that it is absent.
// If none does, an error that another try may mend comes first.
func (m *Mirrors) try(address string, get func(address string) error) (err error) {
	if m == nil || len(m.Bases) < 2 || !strings.HasPrefix(address, m.Bases[0]) {
		return get(address)
	}
	first := int(m.preferred.Load())
	for i := range m.Bases {
		i = (first + i) % len(m.Bases)
		next := get(m.Bases[i] + strings.TrimPrefix(address, m.Bases[0]))
		if next == nil || errors.Is(next, ErrAbsent) {
			m.preferred.Store(int32(i))
			return next
		}
		if !isTransient(err) {
			err = next
		}
	}
	return err
}
