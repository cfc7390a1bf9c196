package engine

import (
	"context"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// restoreIsDue is true if the last restore is seen to be stale. It is also true for any package that depends on a restore,
// so that restore checks all its own inputs, unless --no-build takes it on trust or --build has just run it.
func restoreIsDue(o *Options, jobs []*job) bool {
	return !o.NoRestore && !o.DryRun && slices.ContainsFunc(jobs, func(j *job) bool {
		return j.evaluation.stale || j.evaluation.usesAssets && !o.NoBuild && !o.Build
	})
}

// restore reports whether any project was not up to date.
func restore(ctx context.Context, r *Request, input string, properties globalprops.Set) (changed bool, _ []*diag.Diagnostic, _ error) {
	result, err := restoring.Run(ctx, restoring.Request{Trace: r.Trace, Follower: r.Follower, Options: restoring.Options{
		Dir: r.Dir, Env: r.Env, Input: input, Properties: properties, ConfigFile: r.ConfigFile, PackagesDir: r.PackagesDir,
		Evaluator: r.Evaluator, Offline: r.Offline, Interactive: r.Interactive, Notify: r.Notify, Observe: r.Observe,
	}})
	changed = slices.ContainsFunc(result.Projects, func(p restoring.Project) bool { return p.Status != restoring.UpToDate })
	return changed, result.Diagnostics, err
}
