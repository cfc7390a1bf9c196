package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// warningPolicy says what becomes of warnings with the codes of NuGet's pack. Our own always
// stay warnings, so that a build that passes with NuGet passes with us. Restore has already dealt with its own.
type warningPolicy struct {
	hidden, asErrors, notAsErrors []string
	allAsErrors                   bool
}

func readWarningPolicy(property func(name string) string) warningPolicy {
	codes := func(name string) []string {
		return strings.FieldsFunc(strings.ToUpper(property(name)), func(r rune) bool { return r == ';' || r == ',' || r <= ' ' })
	}
	return warningPolicy{
		hidden:      codes("NoWarn"),
		asErrors:    codes("WarningsAsErrors"),
		notAsErrors: codes("WarningsNotAsErrors"),
		allAsErrors: strings.EqualFold(strings.TrimSpace(property("TreatWarningsAsErrors")), "true"),
	}
}

// apply may make d an error. It reports whether d is to be shown.
func (p warningPolicy) apply(d *diag.Diagnostic) bool {
	switch {
	case d.Severity != diag.Warning || !strings.HasPrefix(d.Code, "NU5"):
	case slices.Contains(p.hidden, d.Code):
		return false
	case slices.Contains(p.asErrors, d.Code), p.allAsErrors && !slices.Contains(p.notAsErrors, d.Code):
		d.Severity = diag.Error
		d.Message += " (a warning treated as an error)"
	}
	return true
}

// report keeps each diagnostic once, although a package and its symbol package share their faults.
func (r *run) report(found ...*diag.Diagnostic) {
	for _, d := range found {
		if !r.warnings.apply(d) {
			continue
		}
		if d.Position.File == r.manifestPath {
			d.Position.Line = lineBeforeTokens(r.tokens, d.Position.Line)
		}
		same := func(other *diag.Diagnostic) bool { return other.Position == d.Position && other.Message == d.Message }
		if !slices.ContainsFunc(r.Diagnostics, same) {
			r.Diagnostics = append(r.Diagnostics, d)
		}
	}
}

// lineBeforeTokens undoes the shift that values of several lines cause.
func lineBeforeTokens(uses []tokens.Use, line int) int {
	for _, use := range uses {
		if line > use.Line {
			line = max(use.Line, line-strings.Count(use.Value, "\n"))
		}
	}
	return line
}

// explainTokens names each token without a value: in the errors on its line,
// or else in a warning of its own.
func (r *run) explainTokens() {
	var unexplained []*diag.Diagnostic
	named := map[string]bool{}
	for _, use := range r.tokens {
		if use.Origin != tokens.Unset {
			continue
		}
		at := diag.Position{File: r.manifestPath, Line: use.Line}
		advice := tokenAdvice(use)
		if !r.addToErrorsAt(at, advice) && !named[strings.ToLower(use.Name)] {
			unexplained = append(unexplained, diag.Warningf(at, "", "%s", advice))
		}
		named[strings.ToLower(use.Name)] = true
	}
	// An error on another line may follow from the token too, as a missing <icon> does.
	if first := slices.IndexFunc(r.Diagnostics, isError); first >= 0 {
		for _, d := range unexplained {
			if !strings.Contains(r.Diagnostics[first].Message, d.Message) {
				r.Diagnostics[first].Message += " (also, " + d.Message + ")"
			}
		}
		return
	}
	r.Diagnostics = append(unexplained, r.Diagnostics...)
}

func tokenAdvice(use tokens.Use) string {
	if strings.EqualFold(use.Name, "version") {
		return "$" + use.Name + "$ has no value; set it with --version"
	}
	return "$" + use.Name + "$ has no value; set it with -p:" + use.Name + "=VALUE"
}

func (r *run) addToErrorsAt(at diag.Position, advice string) (added bool) {
	for _, d := range r.Diagnostics {
		if isError(d) && d.Position.File == at.File && d.Position.Line == at.Line {
			if added = true; !strings.Contains(d.Message, advice) {
				d.Message += " (" + advice + ")"
			}
		}
	}
	return added
}

func isError(d *diag.Diagnostic) bool { return d.Severity == diag.Error }
