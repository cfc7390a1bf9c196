package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// jobLog gathers the diagnostics of one manifest or project.
type jobLog struct {
	policy warningPolicy
	// manifestPath and tokens are those of the manifest that was read, if any. Tokens move its lines, and may be the cause of its errors.
	manifestPath string
	tokens       []tokens.Use

	diagnostics []*diag.Diagnostic
	seen        diag.Seen // A package and its symbol package share their faults.
}

// report applies the warning policy, and gives positions in the manifest the lines that the user sees.
func (l *jobLog) report(found ...*diag.Diagnostic) {
	for _, d := range found {
		if !l.policy.apply(d) {
			continue
		}
		if d.Position.File == l.manifestPath {
			d.Position.Line = lineBeforeTokens(l.tokens, d.Position.Line)
		}
		l.add(d)
	}
}

// add keeps a diagnostic as it is, unless the log has it already.
func (l *jobLog) add(d *diag.Diagnostic) {
	if l.seen.Add(d) {
		l.diagnostics = append(l.diagnostics, d)
	}
}

func (l *jobLog) failed() bool { return slices.ContainsFunc(l.diagnostics, isError) }

// lineBeforeTokens undoes the shift that values of several lines cause.
func lineBeforeTokens(uses []tokens.Use, line int) int {
	for _, use := range uses {
		if line > use.Line {
			line = max(use.Line, line-strings.Count(use.Value, "\n"))
		}
	}
	return line
}

func isError(d *diag.Diagnostic) bool { return d.Severity == diag.Error }
