package cli

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/cli/server"
)

const (
	barCells  = 20
	nameWidth = 36
)

// progressBar keeps a few lines at the foot of a terminal.
type progressBar struct {
	out  io.Writer
	rows int // that it may fill

	mu    sync.Mutex
	shown int // lines
}

// draw replaces what is shown. It leaves the cursor on the last line.
func (b *progressBar) draw(p server.Progress, inColor bool) {
	lines := progressLines(p)
	lines = lines[:min(len(lines), b.rows)]
	for i, line := range lines {
		if before, after, hasBar := strings.Cut(line, "[="); hasBar && inColor {
			rest := strings.TrimLeft(after, "=")
			lines[i] = before + "[" + green + strings.Repeat("=", 1+len(after)-len(rest)) + plain + rest
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(lines) == 0 {
		b.erase()
		return
	}
	// A line that wrapped could not be taken back, so wrapping is off meanwhile.
	fmt.Fprint(b.out, b.toFirstLine()+wrapOff+strings.Join(lines, eraseLine+"\n")+eraseBelow+wrapOn)
	b.shown = len(lines)
}

func (b *progressBar) toFirstLine() string {
	if b.shown > 1 {
		return fmt.Sprintf("\r"+cursorUp, b.shown-1)
	}
	return "\r"
}

func (b *progressBar) erase() {
	if b.shown > 0 {
		fmt.Fprint(b.out, b.toFirstLine()+eraseBelow)
		b.shown = 0
	}
}

// above returns a writer that takes the bar off the screen first. The next draw brings it back.
func (b *progressBar) above(out io.Writer) io.Writer { return aboveBar{b, out} }

type aboveBar struct {
	bar *progressBar
	out io.Writer
}

func (a aboveBar) Write(text []byte) (int, error) {
	a.bar.mu.Lock()
	defer a.bar.mu.Unlock()
	a.bar.erase()
	return a.out.Write(text)
}

// progressLines shows the downloads while there are any, since no project is done before they are.
func progressLines(p server.Progress) []string {
	switch {
	case p.Downloads != nil:
		return downloadLines(p.Downloads)
	case p.Total > 0:
		done := min(max(p.Done, 0), p.Total)
		return []string{fmt.Sprintf("%s %3d%% %s", cells(done, p.Total), done*100/p.Total, diag.OneLine(p.Label))}
	case p.Label != "":
		return []string{diag.OneLine(p.Label)}
	}
	return nil
}

func downloadLines(d *server.Downloads) []string {
	lines := []string{fmt.Sprintf("Downloading: %d done, %d under way, %s at %s/s", d.Finished, d.Active, byteSize(d.Bytes), byteSize(d.BytesPerSecond))}
	for _, p := range d.Packages {
		name := []rune(diag.OneLine(p.Name))
		if len(name) > nameWidth { // Long ids differ at the end.
			name = append([]rune("..."), name[len(name)-nameWidth+3:]...)
		}
		if p.Size > 0 {
			number, unit := inUnitOf(p.Read, p.Size)
			lines = append(lines, fmt.Sprintf("  %-*s %s %.1f/%s", nameWidth, string(name), cells(min(p.Read, p.Size), p.Size), number, unit))
		} else {
			lines = append(lines, fmt.Sprintf("  %-*s %s", nameWidth, string(name), byteSize(p.Read)))
		}
	}
	if more := d.Active - len(d.Packages); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return lines
}

// inUnitOf gives part in the unit that byteSize chooses for whole, and whole as text.
func inUnitOf(part, whole int64) (float64, string) {
	if whole < 1<<20 {
		return float64(part) / (1 << 10), byteSize(whole)
	}
	return float64(part) / (1 << 20), byteSize(whole)
}

func cells(done, total int64) string {
	return fmt.Sprintf("[%-*s]", barCells, strings.Repeat("=", int(done*barCells/total)))
}
