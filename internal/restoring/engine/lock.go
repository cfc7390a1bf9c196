package engine

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/lockfile"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// lock is how a project stands with its lock file.
type lock struct {
	incomplete      bool // whether a source or an install has failed, so that a new file would lack something
	path            string
	enabled, exists bool
	// inForce is the file if it still fits the project. Otherwise it is written anew, unless refused is set.
	inForce *lockfile.File
	refused bool
	// warnsOnce says that the file is written anew with a warning, which the next run will not repeat.
	warnsOnce bool
	reads     *inputs.Recorder
}

func wantsLockFile(p *dgspec.Project) bool {
	return strings.EqualFold(strings.TrimSpace(p.Lock.Use), "true")
}

func (j *job) readLock() {
	l := &j.lock
	l.reads = j.reads.Fork()
	data, err := l.reads.ReadFile(l.path)
	l.exists = !errors.Is(err, fs.ErrNotExist)
	l.enabled = l.exists || wantsLockFile(j.spec)
	switch {
	case !l.exists:
	case err != nil:
		l.refused = true
		j.addFailure(err, "")
	case j.spec.Lock.Use != "" && !wantsLockFile(j.spec):
		l.refused = true
		j.unlogged = append(j.unlogged, diag.Errorf(diag.In(j.spec.Path), "NU1005",
			"RestorePackagesWithLockFile is %s, but %s exists. Delete the file, or remove the property.", j.spec.Lock.Use, l.path))
	case !j.spec.Switches.ForceEvaluate:
		j.judgeLock(data)
	}
	if err == nil && l.inForce == nil {
		j.warnOfLostRuntimes(data)
	}
}

// warnOfLostRuntimes is for a lock file from Windows, which a restore elsewhere would change back and forth.
func (j *job) warnOfLostRuntimes(data []byte) {
	if file, err := lockfile.Read(j.lock.path, data); err == nil && file.LosesVisualStudioRuntimes(j.spec) {
		j.lock.warnsOnce = true
		j.unlogged = append(j.unlogged, diag.Warningf(diag.In(j.lock.path), "",
			"the lock file has the runtimes that Visual Studio gives a classic project, and a new one from this restore lacks them. "+
				"To keep them on every system, put <RuntimeIdentifiers>%s</RuntimeIdentifiers> in %s.", dgspec.VisualStudioRuntimes, j.spec.Path))
	}
}

func (j *job) judgeLock(data []byte) {
	l := &j.lock
	file, err := lockfile.Read(l.path, data)
	at, changes := diag.In(l.path), []string(nil)
	if err != nil {
		problem := diag.From(err, at)[0]
		at, changes = problem.Position, []string{strings.TrimSuffix(problem.Message, ".")}
	} else {
		changes = file.Changes(j.spec, j.closure)
	}
	switch {
	case len(changes) == 0:
		l.inForce = file
	case j.spec.Lock.Locked:
		l.refused = true
		j.add(restorelog.Errorf("NU1004", "the lock file does not fit %s: %s. Restore without locked mode, or with --force-evaluate, and commit the file.",
			j.spec.Name, strings.Join(changes, "; ")).At(at))
	case err != nil && strings.Trim(string(data), "\uFEFF \t\r\n") != "":
		j.unlogged = append(j.unlogged, diag.Warningf(at, "", "%s. The lock file is written anew, so check its versions.", changes[0]))
		l.warnsOnce = true
	}
}

// versions returns what is locked for a graph, or nil if no file is in force.
func (l *lock) versions(request resolve.Request) map[string]version.Version {
	if l.inForce == nil {
		return nil
	}
	return l.inForce.Versions(request.Target, request.Runtime)
}

// route spells the way to a missing package, with the lock file's part in it.
func (l *lock) route(g *resolve.Graph, missing *resolve.Node) string {
	route := missing.Parent.RouteTo(missing.Edge)
	if l.inForce == nil {
		return route
	}
	if v, ok := l.versions(g.Request)[missing.Key()]; ok {
		return route + ", locked at " + v.String() + " (--force-evaluate chooses again)"
	}
	return route + ", which the lock file lacks (--force-evaluate adds it)"
}

// newLock returns the lock file to write, or nil.
func (j *job) newLock(chosen *assets.Project) *lockfile.File {
	l := &j.lock
	// NuGet also empties a lock file when nothing could be resolved. We keep it.
	if !l.enabled || l.inForce != nil || l.refused || l.exists && (j.graphs[0].Root == nil || l.incomplete) {
		return nil
	}
	return lockfile.Build(chosen)
}

func (j *job) verifyLock(chosen *assets.Project) {
	if j.lock.inForce == nil {
		return
	}
	if changed := j.lock.inForce.ChangedContent(chosen); len(changed) > 0 {
		j.add(restorelog.Errorf("NU1403", "the content of %s is not what the lock file records. "+
			"Find out why; if the change is meant, restore with --force-evaluate.", strings.Join(changed, ", ")).At(diag.In(j.lock.path)))
	}
}
