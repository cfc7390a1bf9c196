package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
)

const (
	barDelay    = 200 * time.Millisecond // Most runs end before this, and should not flicker.
	barInterval = 80 * time.Millisecond
	barCells    = 24
)

// progressBar keeps one line at the foot of a terminal. It needs no escape codes.
type progressBar struct {
	out     io.Writer
	columns int // 0 when out is no terminal

	mu       sync.Mutex
	nextDraw time.Time
	resting  bool // between two runs
	shown    int  // characters on the line
}

func newProgressBar(out io.Writer, env environ.Env) *progressBar {
	bar := &progressBar{out: out, nextDraw: time.Now().Add(barDelay)}
	if file, ok := out.(*os.File); ok && env.Get("TERM") != "dumb" {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil {
			bar.columns = columns
		}
	}
	return bar
}

func (b *progressBar) update(done, total int64, label string) {
	if b.columns == 0 || total <= 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	if b.resting {
		b.resting, b.nextDraw = false, now.Add(barDelay)
	}
	if now.Before(b.nextDraw) {
		return
	}
	b.nextDraw = now.Add(barInterval)
	done = min(max(done, 0), total)
	filled := int(done * barCells / total)
	line := []rune(fmt.Sprintf("[%-*s] %3d%% %s", barCells, strings.Repeat("=", filled), done*100/total, diag.OneLine(label)))
	line = line[:min(len(line), b.columns-1)]
	fmt.Fprintf(b.out, "\r%-*s", b.shown, string(line))
	b.shown = max(b.shown, len(line))
}

// above takes the bar off the screen and calls write. The next update draws it again.
func (b *progressBar) above(write func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.shown > 0 {
		fmt.Fprintf(b.out, "\r%*s\r", b.shown, "")
		b.shown = 0
	}
	write()
}

// restart is for a command that runs again and again: each run must last a moment before the bar is drawn.
func (b *progressBar) restart() {
	b.above(func() { b.resting = true })
}

func (b *progressBar) close() { b.above(func() {}) }
