package packagesconfig

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/restoring/audit"
)

// audit warns of known vulnerabilities. As in NuGet, it is on unless a project turns it off, and never fails a restore.
func (r *run) audit(ctx context.Context) {
	data := sync.OnceValue(func() audit.Data {
		data, warnings := audit.Gather(ctx, r.Feeds, r.settings.AuditSources, r.sources)
		for _, warning := range warnings {
			r.report(warning)
		}
		return data
	})
	for i, project := range r.Projects {
		settings := cmp.Or(project.Audit, &dgspec.Audit{})
		if settings.IsOff() {
			continue
		}
		for _, p := range r.lists[i] {
			for _, warning := range data().Check(p.id, p.version, settings, p.position) {
				if !slices.Contains(project.Warnings.NoWarn, warning.Code) {
					r.report(warning)
				}
			}
		}
	}
}
