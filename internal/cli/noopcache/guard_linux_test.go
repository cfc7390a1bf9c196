package noopcache

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestAGuardedTraceIsNeverStale(t *testing.T) {
	write := func(path string) error { return os.WriteFile(path, []byte("other"), 0o666) }
	for name, c := range map[string]struct {
		edit  func(at func(string) string) error
		holds bool
	}{
		"an unrelated file": {func(at func(string) string) error { return write(at("a/b/unrelated")) }, true},
		"an input":          {func(at func(string) string) error { return write(at("a/b/input")) }, false},
		"an output":         {func(at func(string) string) error { return write(at("a/b/output")) }, false},
		"a missing file":    {func(at func(string) string) error { return write(at("a/b/missing")) }, false},
		"a listed folder":   {func(at func(string) string) error { return write(at("listed/new")) }, false},
		"an ancestor":       {func(at func(string) string) error { return os.Rename(at("a"), at("z")) }, false},
		"a missing folder": {func(at func(string) string) error {
			return errors.Join(os.Mkdir(at("new"), 0o777), write(at("new/missing")))
		}, false},
		"an input by a hard link": {func(at func(string) string) error {
			return errors.Join(os.Link(at("a/b/input"), at("link")), write(at("link")))
		}, false},
		"an output after a flood": {func(at func(string) string) error {
			for n := 0; n < 10_000; n++ {
				_ = os.Rename(at([]string{"x", "y"}[n%2]), at([]string{"y", "x"}[n%2]))
			}
			return write(at("a/b/output"))
		}, false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			at := func(name string) string { return filepath.Join(dir, name) }
			if err := errors.Join(os.MkdirAll(at("a/b"), 0o777), os.Mkdir(at("listed"), 0o777), write(at("x")),
				os.WriteFile(at("a/b/input"), nil, 0o666), os.WriteFile(at("a/b/output"), nil, 0o666)); err != nil {
				t.Fatal(err)
			}
			var trace inputs.Trace
			reads := inputs.NewDisk(nil).TracedBy(&trace).Recorder()
			_, _ = reads.ReadFile(at("a/b/input"))
			_, _ = reads.ReadDir(at("listed"))
			reads.Stamp(at("a/b/output"))
			reads.Exists(at("a/b/missing"))
			reads.Exists(at("new/missing"))

			var g guard
			defer g.close()
			g.holds(&trace, true)
			if g.posting.Wait(); !g.vouches(&trace) {
				t.Skip("this file system cannot have a sentry")
			}
			if err := c.edit(at); err != nil {
				t.Fatal(err)
			}
			if got := g.holds(&trace, true); got != c.holds || c.holds && !g.vouches(&trace) {
				t.Errorf("holds is %v, want %v", got, c.holds)
			}
		})
	}
}
