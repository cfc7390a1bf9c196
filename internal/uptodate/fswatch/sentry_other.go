//go:build !linux

package fswatch

// Sentry vouches that nothing has happened at some paths. Only Linux tells of events soon enough for that.
type Sentry struct{}

// Post returns nil.
func Post(Paths) *Sentry { return nil }

// Vouches returns false.
func (*Sentry) Vouches() bool { return false }

// Close does nothing.
func (*Sentry) Close() {}
