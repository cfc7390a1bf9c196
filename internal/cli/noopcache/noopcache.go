// Package noopcache remembers the restores that had nothing to do, so that a server can answer them again
// without reading the solution or the record.
//
// Each answer is checked against the disk first. The stamps of the files that were read are always looked at.
// So is all else, unless the solution is large and the kernel can vouch for it (see fswatch.Sentry).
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
	guard  guard
}

type answer struct {
	key    string
	trace  *inputs.Trace
	result restoring.Result
}

// Run is restore.Run. Its result is shared, and must not be changed.
func (w *Restores) Run(ctx context.Context, options restoring.Options) (restoring.Result, error) {
	key := keyOf(options)
	if a := w.find(key); a != nil && a.trace.Fits(options.Env) && w.guard.holds(a.trace, len(a.result.Projects) >= manyProjects) {
		w.remember(key, a)
		return a.result, nil
	}
	trace := &inputs.Trace{}
	result, err := restoring.Run(ctx, restoring.Request{Options: options, Trace: trace})
	if err == nil && cameFromRecord(result) && len(trace.LeftToMSBuild()) == 0 && w.guard.holds(trace, len(result.Projects) >= manyProjects) {
		w.remember(key, &answer{key, trace, result})
	} else {
		w.remember(key, nil)
	}
	return result, err
}

// Close releases the watches. No run may be under way.
func (w *Restores) Close() { w.guard.close() }

// keyOf leaves out the environment, of which a restore reads little, and of which MSBuild changes some in each build.
func keyOf(options restoring.Options) string {
	cache := environ.Env(options.Env).CacheDir()
	options.Env, options.Notify, options.Progress = nil, nil, nil
	return fmt.Sprintf("%q %#v", cache, options)
}

// cameFromRecord reports whether a result follows from recorded reads alone, so that another run would give the same.
func cameFromRecord(result restoring.Result) bool {
	return len(result.Projects) > 0 && len(result.PackagesFolders) == 0 &&
		!slices.ContainsFunc(result.Projects, func(p restoring.Project) bool { return p.Reason != "" })
}

func (w *Restores) find(key string) *answer {
	w.mu.Lock()
	defer w.mu.Unlock()
	if i := slices.IndexFunc(w.recent, func(a *answer) bool { return a.key == key }); i >= 0 {
		return w.recent[i]
	}
	return nil
}

// remember replaces the answer for a key. With nil it forgets.
func (w *Restores) remember(key string, a *answer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.recent = slices.DeleteFunc(w.recent, func(old *answer) bool { return old.key == key })
	if a != nil {
		w.recent = append(slices.Delete(w.recent, 0, max(len(w.recent)+1-capacity, 0)), a)
	}
}
