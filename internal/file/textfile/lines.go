package textfile

import (
	"iter"
	"runtime"
	"strings"
)

// Lines is strings.Lines, but as in .NET a carriage return alone ends a line too. Each line keeps its ending.
func Lines(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for line := range strings.Lines(text) {
			for {
				end := strings.IndexByte(line, '\r') + 1
				if end == 0 || end == len(line) || line[end] == '\n' {
					break
				}
				if !yield(line[:end]) {
					return
				}
				line = line[end:]
			}
			if !yield(line) {
				return
			}
		}
	}
}

// NewLine is what .NET ends lines with on this system.
func NewLine() string {
	if runtime.GOOS == "windows" {
		return "\r\n"
	}
	return "\n"
}
