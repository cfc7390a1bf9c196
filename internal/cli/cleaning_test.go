package cli

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A restore that recorded such a file as rightly absent would never make it again.
func TestAFileRemovedDuringARestoreComesBackInTheNext(t *testing.T) {
	for _, name := range []string{"src/P0/obj/project.assets.json", "src/P0/obj/P0.csproj.nuget.g.props", "src/P0/packages.lock.json", "../gpf/a/1.0.0"} {
		t.Run(name, func(t *testing.T) {
			w := newSandbox(t)
			path, trash := w.path(name), w.path("../trash")
			restore := func() (int, string) { return w.run(t.Context(), "restore", "All.slnx", "--use-lock-file") }
			for range 25 {
				var ended atomic.Bool
				var cleaner sync.WaitGroup
				cleaner.Go(func() {
					for !ended.Load() {
						if os.Remove(path) != nil && os.Rename(path, trash) == nil { // That takes a folder away in one step.
							_ = os.RemoveAll(trash)
						}
					}
				})
				for began := time.Now(); time.Since(began) < 5*time.Millisecond; { // Busy, so that the two get a core each.
				}
				restore() // It may fail.
				ended.Store(true)
				cleaner.Wait()
				code, printed := restore()
				if _, err := os.Stat(path); err != nil || code != 0 {
					t.Fatalf("%v, after the exit code %d:\n%s", err, code, printed)
				}
			}
		})
	}
}
