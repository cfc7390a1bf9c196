// Package diag holds the one diagnostic type. Diagnostics travel as data, or as
// errors, and are rendered only at the edge, in MSBuild's form.
//
// A condition that NuGet or MSBuild also reports carries their code. Our own carry none.
package diag

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/secret"
)

// Severity says whether a diagnostic fails the run.
type Severity uint8

// The severities, mildest first.
const (
	Info Severity = iota
	Warning
	Error
)

func (s Severity) String() string {
	return [...]string{"info", "warning", "error"}[s]
}

// Position is a place in a file. Line and Column count from 1, and are 0 when unknown.
type Position struct {
	File         string
	Line, Column int
}

// In returns the position of a whole file.
func In(file string) Position { return Position{File: file} }

// String gives file(line,col), or as much of it as is known.
func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return p.File + "(" + strconv.Itoa(p.Line) + ")"
	}
	return p.File + "(" + strconv.Itoa(p.Line) + "," + strconv.Itoa(p.Column) + ")"
}

// Diagnostic is one message for the user. A pointer to it is an error.
type Diagnostic struct {
	Severity Severity
	Code     string // such as NU1101; empty for our own messages
	Position Position
	Message  string

	cause error
}

// Errorf returns an error diagnostic. It wraps an operand of %w.
func Errorf(at Position, code, format string, args ...any) *Diagnostic {
	err := fmt.Errorf(format, args...)
	return &Diagnostic{Severity: Error, Code: code, Position: at, Message: secret.HideInURLs(inPlainWords(at, err.Error(), args)), cause: errors.Unwrap(err)}
}

// Warningf returns a warning.
func Warningf(at Position, code, format string, args ...any) *Diagnostic {
	return &Diagnostic{Severity: Warning, Code: code, Position: at, Message: secret.HideLogins(inPlainWords(at, fmt.Sprintf(format, args...), args))}
}

// Infof returns a notice.
func Infof(at Position, format string, args ...any) *Diagnostic {
	return &Diagnostic{Severity: Info, Position: at, Message: secret.HideLogins(inPlainWords(at, fmt.Sprintf(format, args...), args))}
}

// Error gives the one line that MSBuild's Exec task understands: file(line,col): error CODE: text.
func (d *Diagnostic) Error() string {
	origin, text := "nugettask ", d.Message
	if afterDrive := d.Position.File[min(2, len(d.Position.File)):]; strings.Contains(afterDrive, ":") {
		text = d.Position.String() + ": " + text // Exec would not see an error whose origin has a colon, and the build would go on.
	} else if d.Position.File != "" {
		origin = d.Position.String()
	}
	return OneLine(origin + ": " + d.Severity.String() + " " + d.Code + ": " + text)
}

// Unwrap returns the error that caused this one, if any.
func (d *Diagnostic) Unwrap() error { return d.cause }

// OneLine turns control characters into spaces, so that users' text cannot pose as a log line of its own.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, text)
}

// From lists the diagnostics in err, which may come from errors.Join.
// Any other error becomes a diagnostic without a code. Those without a file get the position at.
func From(err error, at Position) []*Diagnostic {
	if err == nil {
		return nil
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var all []*Diagnostic
		for _, part := range joined.Unwrap() {
			all = append(all, From(part, at)...)
		}
		return all
	}
	found, ok := errors.AsType[*Diagnostic](err)
	if !ok {
		return []*Diagnostic{Errorf(at, "", "%w", err)}
	}
	placed := *found
	if placed.Position.File == "" {
		placed.Position = at
	}
	return []*Diagnostic{&placed}
}

// Failure joins the errors among list. It is nil when there are none.
func Failure(list []*Diagnostic) error {
	var failures []error
	for _, d := range list {
		if d.Severity == Error {
			failures = append(failures, d)
		}
	}
	return errors.Join(failures...)
}
