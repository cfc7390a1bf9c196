package packagesconfig

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/feed"
	"github.com/nugettask/nugettask/internal/spec"
)

// audit warns of known vulnerabilities. As in NuGet, it is on unless a project turns it off, and never fails a restore.
func (r *run) audit(ctx context.Context) {
	var data []*feed.Advisories
	loaded := false
	for i, project := range r.Projects {
		settings := cmp.Or(project.Audit, &spec.Audit{})
		if strings.EqualFold(settings.Enable, "false") || len(r.lists[i]) == 0 {
			continue
		}
		if !loaded {
			data, loaded = r.advisories(ctx), true
		}
		lowest := slices.Index([]string{"low", "moderate", "high", "critical"}, strings.ToLower(settings.Level))
		for _, p := range r.lists[i] {
			for _, source := range data {
				for _, advisory := range source.For(p.id, p.version) {
					code, severity := advisory.Code()
					if advisory.Severity >= lowest && !slices.Contains(settings.Suppressed, advisory.URL) && !slices.Contains(project.Warnings.NoWarn, code) {
						r.report(diag.Warningf(p.position, code, "%s has a known vulnerability of %s severity: %s", p, severity, advisory.URL))
					}
				}
			}
		}
	}
}

func (r *run) advisories(ctx context.Context) (all []*feed.Advisories) {
	sources := r.settings.AuditSources
	dedicated := len(sources) > 0
	if !dedicated {
		sources = r.sources
	}
	for _, source := range sources {
		if source.CheckSecure() != nil {
			r.report(diag.Warningf(source.Position, "NU1900", "The source %s uses plain HTTP, so it is not asked for vulnerability data.", source))
			continue
		}
		found, err := r.Feeds.Open(source).Vulnerabilities(ctx)
		switch problem, failed := errors.AsType[*diag.Diagnostic](err); {
		case found != nil:
			all = append(all, found)
		case errors.Is(err, feed.ErrOffline):
		case failed:
			r.report(diag.Warningf(source.Position, problem.Code, "%s", problem.Message))
		case dedicated:
			r.report(diag.Warningf(source.Position, "NU1905", "The audit source %s has no vulnerability data.", source))
		}
	}
	return all
}
