package restore

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/feed"
	"github.com/nugettask/nugettask/internal/resolve"
	"github.com/nugettask/nugettask/internal/restorelog"
	"github.com/nugettask/nugettask/internal/spec"
)

// audit warns of packages with known vulnerabilities.
func (j *job) audit() {
	settings := cmp.Or(j.spec.Audit, &spec.Audit{})
	if j.auditSetting("NuGetAudit", settings.Enable, "true", "false", "default") == 1 {
		return
	}
	lowest := j.auditSetting("NuGetAuditLevel", settings.Level, "low", "moderate", "high", "critical")
	directOnly := j.auditSetting("NuGetAuditMode", settings.Mode, "direct", "all") == 0
	hasPackages := func(g *resolve.Graph) bool { return len(g.Nodes) > 0 && g.Nodes[0].Kind == resolve.Package }
	if !slices.ContainsFunc(j.graphs, hasPackages) {
		return
	}
	var entries []restorelog.Entry
	for _, data := range j.advisories() {
		for _, g := range j.graphs {
			for _, n := range g.Nodes {
				if n.Kind != resolve.Package || directOnly && !j.referencesDirectly(n.ID) {
					continue
				}
				for _, advisory := range data.For(n.ID, n.Version) {
					code, severity := advisory.Code()
					if (advisory.Severity >= lowest || code == "NU1900") && !slices.Contains(settings.Suppressed, advisory.URL) {
						entries = append(entries, restorelog.Warningf(code, "%s %s has a known vulnerability of %s severity: %s. Update the package.",
							n.ID, n.Version, severity, advisory.URL).About(n.ID, g.Name()).At(n.Entrance().Position))
					}
				}
			}
		}
	}
	j.add(restorelog.Merge(entries)...)
}

func (j *job) referencesDirectly(id string) bool {
	return slices.ContainsFunc(j.spec.Targets, func(t *spec.Target) bool { return t.Dependency(id) != nil })
}

// auditSetting returns the place of a value among the choices. The first is the default.
func (j *job) auditSetting(name, value string, choices ...string) int {
	at := slices.Index(choices, strings.ToLower(strings.TrimSpace(value)))
	if at < 0 && value != "" {
		j.add(restorelog.Errorf("NU1014", "%s is %q. Use one of %s.", name, value, strings.Join(choices, ", ")))
	}
	return max(at, 0)
}

// advisories gathers the data of the audit sources, or of the package sources if there are none.
func (j *job) advisories() (all []*feed.Advisories) {
	feeds, dedicated := j.source.Feeds, len(j.settings.AuditSources) > 0
	if dedicated {
		feeds = nil
		for _, source := range j.settings.AuditSources {
			if insecure := source.CheckSecure(); insecure != nil {
				j.addFailure(insecure, "")
			} else {
				feeds = append(feeds, j.feedPool(j.spec.Switches.NoHTTPCache).Open(source))
			}
		}
	}
	for _, f := range feeds {
		switch found, err := f.Vulnerabilities(j.ctx); {
		case found != nil:
			all = append(all, found)
		case errors.Is(err, feed.ErrOffline):
		case err != nil:
			j.add(restorelog.Warningf("NU1900", "%s", diag.From(err, diag.Position{})[0].Message))
		case dedicated:
			j.add(restorelog.Warningf("NU1905", "the audit source %s has no vulnerability data. Remove it from <auditSources>.", f.Source.Name))
		}
	}
	return all
}
