package nugetlock

import (
	"context"

	"github.com/gofrs/flock"
)

// cachesLock is our own lock, beside NuGet's. Those protect a package only while it is unpacked, and not while it is read.
const cachesLock = "nugettask-caches"

// UseCaches waits while a process has ClearCaches, and then keeps any from getting it. Many may hold it at once.
func (l *Locker) UseCaches(ctx context.Context) (release func(), err error) {
	return l.lockCaches(ctx, (*flock.Flock).TryRLock, "Waiting for nugettask cache to finish")
}

// ClearCaches waits until no process has UseCaches, and then keeps any from getting it.
func (l *Locker) ClearCaches(ctx context.Context) (release func(), err error) {
	return l.lockCaches(ctx, (*flock.Flock).TryLock, "Waiting for a running restore to finish")
}

func (l *Locker) lockCaches(ctx context.Context, try func(*flock.Flock) (bool, error), notice string) (release func(), err error) {
	return l.wait(ctx, cachesLock, notice, func(file string) (func(), error) {
		lock := flock.New(file, flock.SetPermissions(0o666))
		if held, err := try(lock); !held {
			return nil, err
		}
		return func() { _ = lock.Close() }, nil
	})
}
