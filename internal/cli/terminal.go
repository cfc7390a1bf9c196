package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/rs/zerolog"
	"golang.org/x/term"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// The escape codes of terminals.
const (
	cursorUp   = "\x1b[%dA"
	eraseLine  = "\x1b[K"
	eraseBelow = "\x1b[J"
	wrapOff    = "\x1b[?7l"
	wrapOn     = "\x1b[?7h"

	plain  = "\x1b[0m"
	bold   = "\x1b[1m"
	dim    = "\x1b[2m"
	red    = "\x1b[1;31m"
	green  = "\x1b[32m"
	yellow = "\x1b[1;33m"
)

// The values of --color.
const (
	colorAuto   = "auto"
	colorAlways = "always"
	colorNever  = "never"
)

// terminalRows returns the height of out, or 0 unless it is a terminal that knows escape codes.
func terminalRows(out io.Writer, env environ.Env) int {
	file, ok := out.(*os.File)
	if !ok || env.Get("TERM") == "dumb" {
		return 0
	}
	_, rows, err := term.GetSize(int(file.Fd()))
	if err != nil || !enableEscapeCodes(file) {
		return 0
	} else if rows == 0 { // A container's terminal may not know its size.
		return 24
	}
	return rows
}

// onTerminal reports whether a person reads the lines of a level. Otherwise a program may, so their form never changes.
func (s *session) onTerminal(level zerolog.Level) bool {
	if level == zerolog.ErrorLevel {
		return s.logFormat == formatText && s.terminals.Stderr
	}
	return s.logFormat == formatText && s.terminals.Stdout
}

func (s *session) inColor(level zerolog.Level) bool {
	if s.color == colorAuto {
		return s.onTerminal(level) && s.env.Get("NO_COLOR") == ""
	}
	return s.color == colorAlways
}

// withRelativePaths drops the working folder from the start of each path in a line.
func withRelativePaths(line, dir string) string {
	if filepath.Dir(dir) == dir {
		return line
	}
	parts := strings.Split(line, dir+string(filepath.Separator))
	var out strings.Builder
	for i, part := range parts {
		out.WriteString(part)
		startsPath := part == "" && i == 0 || part != "" && strings.ContainsAny(part[len(part)-1:], ` '"(`)
		if i < len(parts)-1 && !startsPath {
			out.WriteString(dir + string(filepath.Separator))
		}
	}
	return out.String()
}

// inSeconds rewords the time at the end of a line, if that is a second or more.
func inSeconds(line string) string {
	const in = " in "
	at := strings.LastIndex(line, in) + len(in)
	number, isTime := strings.CutSuffix(line[min(at, len(line)):], " ms")
	if milliseconds, _ := strconv.Atoi(number); isTime && at >= len(in) && milliseconds >= 1000 {
		return fmt.Sprintf("%s%.1f s", line[:at], float64(milliseconds)/1000)
	}
	return line
}

type highlight struct {
	pattern *regexp.Regexp // its one group is painted
	style   string
}

// highlights are compiled only for a terminal.
var highlights = sync.OnceValue(func() map[zerolog.Level][]highlight {
	with := func(style, pattern string) highlight { return highlight{regexp.MustCompile(pattern), style} }
	severity := `(?:^|: )((?:error|warning)(?: \w*)?:)`
	return map[zerolog.Level][]highlight{
		zerolog.DebugLevel: {with(dim, `^(.+)$`)},
		zerolog.WarnLevel:  {with(dim, `^(  .+)$`), with(yellow, severity)},
		zerolog.ErrorLevel: {with(dim, `^(  .+)$`), with(red, severity)},
		zerolog.InfoLevel: {
			with(red, `(^Failed\b|\d+ projects? failed|\bfailed to install \d+|failed in [\d.]+ m?s$)`),
			with(green, `(^(?:Packed|Installed|Updated|Added|Removed|Pushed|Migrated|Wrote)\b|\d+ projects? restored)`),
			with(bold, `^ [ ~].* -> (\S+)`),
			with(green, `^ (\+) `),
			with(red, `^ (-) `),
			with(yellow, `^ (~) `),
			with(dim, `( in [\d.]+ m?s)$`),
		},
	}
})

// paint colours a line that has no control characters.
func paint(line string, level zerolog.Level) string {
	for _, h := range highlights()[level] {
		if at := h.pattern.FindStringSubmatchIndex(line); at != nil {
			line = line[:at[2]] + h.style + line[at[2]:at[3]] + plain + line[at[3]:]
		}
	}
	return line
}
