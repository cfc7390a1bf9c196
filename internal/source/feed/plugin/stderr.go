package plugin

import (
	"bytes"
	"strings"
)

const maxLine = 4 << 10

// lineWriter passes on a plugin's standard error, which NuGet too shows to the user.
type lineWriter struct {
	say     func(line string)
	pending []byte
}

func (w *lineWriter) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		if w.pending = append(w.pending, piece...); bytes.HasSuffix(piece, []byte("\n")) || len(w.pending) > maxLine {
			w.flush()
		}
	}
	return len(p), nil
}

func (w *lineWriter) flush() {
	w.say(strings.TrimRight(string(w.pending), "\r\n"))
	w.pending = nil
}
