//go:build !windows

package nugetlock

import "github.com/gofrs/flock"

// tryLock returns nil when another holds the lock.
func tryLock(path string) (unlock func(), err error) {
	lock := flock.New(path, flock.SetPermissions(0o666))
	if held, err := lock.TryLock(); !held {
		return nil, err
	}
	return func() { _ = lock.Close() }, nil
}

func usesSystemTemp() bool { return false }
