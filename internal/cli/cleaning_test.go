package cli

import (
	"context"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	restoring "github.com/nugettask/nugettask/internal/restoring/engine"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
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

// Otherwise a watch would run again, and in the second case for ever.
func TestARestoreOfPackagesConfigLeavesNothingChanged(t *testing.T) {
	for _, c := range []struct {
		inTheWay, want string
		code           int
	}{
		{"packages/other", "Installed 1 of 1", exitOK},
		{"packages/A.1.0.0/A.1.0.0.nupkg/file", "A.1.0.0.nupkg is a folder or a broken link; delete it and restore again", exitFailed},
	} {
		w := newSandbox(t)
		w.write("old/packages.config", `<packages><package id="A" version="1.0.0" /></packages>`)
		w.write(c.inTheWay, "")
		var trace inputs.Trace
		var printed strings.Builder
		s := newSession(w.path(""), w.env, &printed, &printed)
		s.restore = func(ctx context.Context, options restoring.Options) (restoring.Result, error) {
			return restoring.Run(ctx, restoring.Request{Options: options, Trace: &trace})
		}
		code := s.execute(t.Context(), []string{"restore", "old/packages.config", "-PackagesDirectory", "packages", "-UseLockFile"})
		if changes := trace.Changes(); code != c.code || !strings.Contains(printed.String(), c.want) || len(changes) > 0 {
			t.Errorf("beside %s, got the changes %q and the exit code %d:\n%s", c.inTheWay, changes, code, &printed)
		}
	}
}
