package engine

import "github.com/nugettask/nugettask/internal/source/nugetlock"

// holdCaches keeps `nugettask cache` from removing anything until the run ends. A run that has nothing to do does not call it.
func (r *run) holdCaches() {
	r.holding.Do(func() {
		// Without a folder for locks nothing can be removed either.
		if release, err := nugetlock.New(r.Env, r.Notify).UseCaches(r.ctx); err == nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.cleanups = append(r.cleanups, release)
		}
	})
}
