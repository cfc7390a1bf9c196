package cli

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/cli/server"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

func TestProgressFollowsDownloads(t *testing.T) {
	m := &meter{show: func(server.Progress) {}, closed: true} // Closed, so that only the test reads it.
	shows := func(after time.Duration, want ...string) {
		t.Helper()
		if diff := cmp.Diff(want, progressLines(m.read(m.samples[0].at.Add(after)))); diff != "" {
			t.Error(diff)
		}
	}
	m.observe(web.Exchange{ID: 1, Address: "https://feed.test/index.json"})
	shows(time.Second, "Waiting for feed.test")
	m.observe(web.Exchange{ID: 1, Status: 200, Read: 900, Ended: true})
	m.observe(web.Exchange{ID: 2, Package: "Absent 1.0.0", Status: 404, Ended: true})
	m.observe(web.Exchange{ID: 3, Package: "Done 1.0.0", Status: 200, Read: 1 << 20, Ended: true})
	m.observe(web.Exchange{ID: 4, Package: "Half\x1b1.0.0", Status: 200, Read: 1 << 20, Size: 4 << 20})
	m.observe(web.Exchange{ID: 4, Package: "Half\x1b1.0.0", Status: 200, Read: 2 << 20, Size: 4 << 20})
	m.observe(web.Exchange{ID: 5, Package: "A.Long.Name.Of.Unknown.Size.Abstractions 1.0.0", Status: 200, Read: 1 << 20, Size: -1})
	m.count(1, 4, "restoring")
	shows(2*time.Second,
		"Downloading: 1 done, 2 under way, 4.0 MiB at 2.0 MiB/s",
		"  Half 1.0.0                           [==========          ] 2.0/4.0 MiB",
		"  ...f.Unknown.Size.Abstractions 1.0.0 1.0 MiB")
	m.observe(web.Exchange{ID: 4, Ended: true})
	m.observe(web.Exchange{ID: 5, Ended: true})
	shows(3*time.Second, "[=====               ]  25% restoring")
	m.observe(web.Exchange{ID: 6, Address: "https://slow.test/index.json"})
	m.finished = 0
	shows(time.Hour, "Waiting for slow.test")
	m.observe(web.Exchange{ID: 6, Ended: true})
	m.count(4, 4, "restoring")
	shows(4 * time.Second)
}

func TestOutputTakesTheBarOffTheScreen(t *testing.T) {
	var screen strings.Builder
	bar := &progressBar{out: &screen, rows: 2}
	bar.draw(server.Progress{Downloads: &server.Downloads{Active: 2, Packages: []server.Download{{Name: "A"}, {Name: "B"}}}}, false)
	if lines := strings.Count(screen.String(), "\n") + 1; lines != 2 {
		t.Errorf("it fills %d lines of 2", lines)
	}
	screen.Reset()
	_, _ = io.WriteString(bar.above(&screen), "one\n")
	_, _ = io.WriteString(bar.above(&screen), "two\n")
	if want := "\r\x1b[1A\x1b[Jone\ntwo\n"; screen.String() != want {
		t.Errorf("got %q", screen.String())
	}
}

func TestOnlyWholePathsBecomeRelative(t *testing.T) {
	line, want := "/w/a(1): '/w/b' /w/c/w/d /other/w/e /wide/f", "a(1): 'b' c/w/d /other/w/e /wide/f"
	if got := withRelativePaths(filepath.FromSlash(line), filepath.FromSlash("/w")); got != filepath.FromSlash(want) {
		t.Errorf("got %s", got)
	}
}

func TestATerminalGetsSecondsAndColouredSigns(t *testing.T) {
	for line, want := range map[string]string{
		"Packed A in 999 ms":  green + "Packed" + plain + " A" + dim + " in 999 ms" + plain,
		"Nothing in 4630 ms":  "Nothing" + dim + " in 4.6 s" + plain,
		"abc5000 ms":          "abc5000 ms",
		"":                    "",
		" + A 1.0.0":          " " + green + "+" + plain + " A 1.0.0",
		" ~ A 1.0.0 -> 2.0.0": " " + yellow + "~" + plain + " A 1.0.0 -> " + bold + "2.0.0" + plain,
	} {
		if got := paint(inSeconds(line), zerolog.InfoLevel); got != want {
			t.Errorf("%q became %q", line, got)
		}
	}
}
