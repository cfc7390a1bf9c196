package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// explainTokens names each token without a value: in the errors on its line,
// or else in a warning of its own.
func (l *jobLog) explainTokens() {
	var unexplained []*diag.Diagnostic
	named := map[string]bool{}
	for _, use := range l.tokens {
		if use.Origin != tokens.Unset {
			continue
		}
		at := diag.Position{File: l.manifestPath, Line: use.Line}
		advice := tokenAdvice(use)
		if !l.addToErrorsAt(at, advice) && !named[strings.ToLower(use.Name)] {
			unexplained = append(unexplained, diag.Warningf(at, "", "%s", advice))
		}
		named[strings.ToLower(use.Name)] = true
	}
	// An error on another line may follow from the token too, as a missing <icon> does.
	if first := slices.IndexFunc(l.diagnostics, isError); first >= 0 {
		for _, d := range unexplained {
			if !strings.Contains(l.diagnostics[first].Message, d.Message) {
				l.diagnostics[first].Message += " (also, " + d.Message + ")"
			}
		}
		return
	}
	l.diagnostics = append(unexplained, l.diagnostics...)
}

func tokenAdvice(use tokens.Use) string {
	if strings.EqualFold(use.Name, "version") {
		return "$" + use.Name + "$ has no value; set it with --version"
	}
	return "$" + use.Name + "$ has no value; set it with -p:" + use.Name + "=VALUE"
}

func (l *jobLog) addToErrorsAt(at diag.Position, advice string) (added bool) {
	for _, d := range l.diagnostics {
		if isError(d) && d.Position.File == at.File && d.Position.Line == at.Line {
			if added = true; !strings.Contains(d.Message, advice) {
				d.Message += " (" + advice + ")"
			}
		}
	}
	return added
}
