package memo

import (
	"context"
	"errors"
)

// DoContext is Do for a computation that uses the caller's context. One caller giving up is not remembered as
// a failure for the others.
func (m *Map[K, V]) DoContext(ctx context.Context, key K, compute func() (V, error)) (V, error) {
	for {
		mine := false
		value, err := m.Do(key, func() (V, error) {
			mine = true
			value, err := compute()
			if err != nil && ctx.Err() != nil {
				m.Forget(key)
				return value, abandoned{ctx.Err()}
			}
			return value, err
		})
		if gone, ok := errors.AsType[abandoned](err); !ok {
			return value, err
		} else if mine || ctx.Err() != nil {
			return value, gone.error
		}
	}
}

// abandoned marks the result of a computation whose caller gave up.
type abandoned struct{ error }
