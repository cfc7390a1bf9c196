// Package noopcache remembers the restores that had nothing to do, so that a server can answer them again
// without reading the solution or the record.
//
// Each answer is checked against the disk first.
package noopcache

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/base/environ"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// capacity bounds memory. A parallel build may ask for each of its projects.
const capacity = 64

// Restores is safe for concurrent use. The zero value remembers nothing yet.
type Restores struct {
	mu     sync.Mutex
	recent []*answer // the last used comes last
}

type answer struct {
	key    string
	trace  *inputs.Trace
	result restoring.Result
}

// Run is restore.Run. Its result is shared, and must not be changed.
func (r *Restores) Run(ctx context.Context, options restoring.Options) (restoring.Result, error) {
	key := keyOf(options)
	if a := r.find(key); a != nil && a.trace.Fits(options.Env) && len(a.trace.Changes()) == 0 {
		r.remember(key, a)
		return a.result, nil
	}
	trace := &inputs.Trace{}
	result, err := restoring.Run(ctx, restoring.Request{Options: options, Trace: trace})
	if err == nil && cameFromRecord(result) && len(trace.LeftToMSBuild()) == 0 && len(trace.Changes()) == 0 {
		r.remember(key, &answer{key, trace, result})
	} else {
		r.remember(key, nil)
	}
	return result, err
}

// keyOf leaves out the environment, of which a restore reads little, and of which MSBuild changes some in each build.
func keyOf(options restoring.Options) string {
	env := environ.Env(options.Env)
	folders := []string{env.CacheDir()}
	for _, path := range []string{options.Input, options.ConfigFile, options.PackagesDir} {
		folders = append(folders, env.BaseOf("", path))
	}
	options.Env, options.Notify, options.Progress, options.Observe = nil, nil, nil, nil
	return fmt.Sprintf("%q %#v", folders, options)
}

// cameFromRecord reports whether a result follows from recorded reads alone, so that another run would give the same.
func cameFromRecord(result restoring.Result) bool {
	return len(result.Projects) > 0 && len(result.PackagesFolders) == 0 &&
		!slices.ContainsFunc(result.Projects, func(p restoring.Project) bool { return p.Reason != "" })
}

func (r *Restores) find(key string) *answer {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := slices.IndexFunc(r.recent, func(a *answer) bool { return a.key == key }); i >= 0 {
		return r.recent[i]
	}
	return nil
}

// remember replaces the answer for a key. With nil it forgets.
func (r *Restores) remember(key string, a *answer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.recent = slices.DeleteFunc(r.recent, func(old *answer) bool { return old.key == key })
	if a != nil {
		r.recent = append(slices.Delete(r.recent, 0, max(len(r.recent)+1-capacity, 0)), a)
	}
}
