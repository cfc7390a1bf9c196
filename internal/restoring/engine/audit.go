package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/audit"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// audit warns of packages with known vulnerabilities.
func (j *job) audit(known advisories) {
	settings := cmp.Or(j.spec.Audit, &dgspec.Audit{})
	j.auditSetting("NuGetAudit", settings.Switch(), "true", "false", "default")
	if j.spec.Audit.IsOff() {
		return
	}
	j.auditSetting("NuGetAuditLevel", settings.Level, audit.Levels...)
	directOnly := j.auditSetting("NuGetAuditMode", settings.Mode, "direct", "all") == 0
	hasPackages := func(g *resolve.Graph) bool { return len(g.Nodes) > 0 && g.Nodes[0].Kind == resolve.Package }
	if !slices.ContainsFunc(j.graphs, hasPackages) {
		return
	}
	var entries []restorelog.Entry
	data, warnings := known()
	for _, warning := range warnings {
		j.add(restorelog.Of(warning))
	}
	for _, g := range j.graphs {
		for _, n := range g.Nodes {
			if len(data) == 0 || n.Kind != resolve.Package || directOnly && !j.referencesDirectly(n.ID) {
				continue
			}
			for _, warning := range data.Check(n.ID, n.Version, settings, n.Entrance().Position) {
				entries = append(entries, restorelog.Of(warning).About(n.ID, g.LogName()))
			}
		}
	}
	j.add(restorelog.Merge(entries)...)
}

func (j *job) referencesDirectly(id string) bool {
	return slices.ContainsFunc(j.spec.Targets, func(t *dgspec.Target) bool { return t.Dependency(id) != nil })
}

// auditSetting returns the place of a value among the choices. The first is the default.
func (j *job) auditSetting(name, value string, choices ...string) int {
	at := slices.Index(choices, strings.ToLower(strings.TrimSpace(value)))
	if at < 0 && value != "" {
		j.add(restorelog.Errorf("NU1014", "%s is %q. Use one of %s.", name, value, strings.Join(choices, ", ")))
	}
	return max(at, 0)
}

// willAudit reports whether audit is going to need the vulnerability data, as far as that is known before resolving.
func (j *job) willAudit() bool {
	return !j.spec.Audit.IsOff() && !j.inspection.skipsAssets() && slices.ContainsFunc(j.spec.Targets, func(t *dgspec.Target) bool { return len(t.Dependencies) > 0 })
}
