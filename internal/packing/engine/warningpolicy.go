package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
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
