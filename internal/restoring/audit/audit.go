// Package audit gathers the known vulnerabilities that sources publish, and picks those that a project wants to hear of.
package audit

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Levels are the values of NuGetAuditLevel, lowest first.
var Levels = []string{"low", "moderate", "high", "critical"}

// Data is what the sources know.
type Data []*feed.Advisories

// Gather asks the audit sources, or the package sources if there are none. What goes wrong is only a warning.
func Gather(ctx context.Context, pool *feed.Pool, auditSources, packageSources []*nugetconfig.Source) (data Data, warnings []*diag.Diagnostic) {
	for _, source := range sourcesOf(auditSources, packageSources) {
		if source.CheckSecure() != nil {
			warnings = append(warnings, diag.Warningf(source.Position, "NU1900", "the source %s uses plain HTTP, so it is not asked for vulnerability data.", source))
			continue
		}
		switch found, err := pool.Open(source).Vulnerabilities(ctx); {
		case found != nil:
			data = append(data, found)
		case errors.Is(err, feed.ErrOffline):
		case err != nil:
			warnings = append(warnings, diag.Warningf(source.Position, "NU1900", "%s", diag.From(err, source.Position)[0].Message))
		case len(auditSources) > 0:
			warnings = append(warnings, diag.Warningf(source.Position, "NU1905", "the audit source %s has no vulnerability data. Remove it from <auditSources>.", source))
		}
	}
	return data, warnings
}

// Prefetch starts the requests of Gather, each through start, so that they overlap the downloads.
func Prefetch(ctx context.Context, pool *feed.Pool, auditSources, packageSources []*nugetconfig.Source, start func(func())) {
	for _, source := range sourcesOf(auditSources, packageSources) {
		if source.Location.IsHTTP() && source.CheckSecure() == nil {
			start(func() { _, _ = pool.Open(source).Vulnerabilities(ctx) }) // Gather gets the error too.
		}
	}
}

func sourcesOf(auditSources, packageSources []*nugetconfig.Source) []*nugetconfig.Source {
	if len(auditSources) > 0 {
		return auditSources
	}
	return packageSources
}

// Check returns a warning for each advisory of a package that is severe enough and not suppressed.
func (d Data) Check(id string, v version.Version, settings *dgspec.Audit, at diag.Position) (warnings []*diag.Diagnostic) {
	lowest := slices.Index(Levels, strings.ToLower(strings.TrimSpace(settings.Level)))
	for _, source := range d {
		for _, advisory := range source.For(id, v) {
			code, severity := advisory.Code()
			if (advisory.Severity >= lowest || advisory.Severity < 0) && !slices.Contains(settings.Suppressed, advisory.URL) {
				warnings = append(warnings, diag.Warningf(at, code, "%s %s has a known vulnerability of %s severity: %s. Update the package.", id, v, severity, advisory.URL))
			}
		}
	}
	return warnings
}
