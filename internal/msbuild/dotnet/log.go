package dotnet

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Warning is one that MSBuild printed. NoWarn and the like have been applied to it.
type Warning struct {
	*diag.Diagnostic
	// Project is the one that MSBuild was building.
	Project string
}

// log is what one run of MSBuild printed.
type log struct {
	warnings []Warning
	errors   []error
	other    []string
}

// canonicalLine matches MSBuild's format for warnings and errors: origin(line,column): category CODE: text [project::properties].
var canonicalLine = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\d+>)?(.*?)(?:\((\d+)(?:,(\d+))?[\d,-]*\))? ?: (?:\w+ )?(warning|error) ?([\w-]*): ?(.*?)` +
		`(?: \[((?:/|\\\\|[A-Za-z]:).*?)(?:::.*)?\])?$`)
})

func readLog(printed string) (l log) {
	for line := range strings.Lines(printed) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		match := canonicalLine().FindStringSubmatch(line)
		if match == nil {
			l.other = append(l.other, line)
			continue
		}
		origin, category, code, text, project := match[1], match[4], match[5], match[6], match[7]
		at := diag.In(origin)
		at.Line, _ = strconv.Atoi(match[2])
		at.Column, _ = strconv.Atoi(match[3])
		switch {
		case project == "":
			project = origin
		case project != origin:
			text += " [" + project + "]"
		}
		if at.Line == 0 && !filepath.IsAbs(origin) { // A tool's name, such as MSBUILD.
			at = diag.Position{}
		}
		if category == "error" {
			l.errors = append(l.errors, diag.Errorf(at, code, "%s", text))
		} else {
			l.warnings = append(l.warnings, Warning{diag.Warningf(at, code, "%s", text), project})
		}
	}
	return l
}

// failure returns MSBuild's own errors, so that one fault makes one error. Without any, it returns the error of the process.
func (l log) failure(ours *diag.Diagnostic) error {
	if len(l.errors) > 0 {
		return errors.Join(l.errors...)
	}
	return l.explain(ours)
}

// explain adds MSBuild's errors to ours, or else the end of what it printed.
func (l log) explain(ours *diag.Diagnostic) error {
	const lastLines = 5
	if len(l.errors) == 0 && len(l.other) > 0 {
		ours.Message += " MSBuild says: " + strings.Join(l.other[max(len(l.other)-lastLines, 0):], " ")
	}
	return errors.Join(slices.Concat([]error{ours}, l.errors)...)
}
