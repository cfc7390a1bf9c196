package inputs

import (
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/parallel"
)

// Trace keeps in memory all that a run read or recalled, whether or not it succeeded, so that a process
// which outlives the run can ask again and again what has changed. It holds no file's content.
// The zero Trace is empty, and it is safe for concurrent use.
type Trace struct {
	// SavesCount makes it a change when a file that was read is saved with the same content.
	SavesCount bool

	mu      sync.Mutex
	disks   []*Disk // until the first question
	found   map[string][]finding
	folders []*tracedFolder
	// variables has the digest of each one that the run asked for.
	variables map[string]uint64
	// leftToMSBuild lists the projects of which the trace knows only some inputs.
	leftToMSBuild []string
}

// tracedFolder has what was found at the paths directly in a folder. Most of those were looked for in vain,
// and while the folder's settled stamp stays, one look at it vouches for them all.
type tracedFolder struct {
	path            string
	absent, present []finding
}

type finding struct {
	question
	answer
}

// TracedBy makes a new disk report to a trace, unless that is nil. It returns d.
func (d *Disk) TracedBy(trace *Trace) *Disk {
	if d.trace = trace; d.trace != nil {
		d.trace.mu.Lock()
		defer d.trace.mu.Unlock()
		d.trace.disks = append(d.trace.disks, d)
	}
	return d
}

// Replaced says that the run has just written path, so that what it found there before no longer counts.
func (r *Recorder) Replaced(path string) {
	if t := r.disk.trace; t != nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.found, path)
	}
}

// LeaveToMSBuild says that MSBuild has evaluated a project, and has read files that nobody can list.
// For a watcher's sake it records those that MSBuild most likely read.
func (r *Recorder) LeaveToMSBuild(project string) {
	t := r.disk.trace
	if t == nil {
		return
	}
	for below, dir := project, filepath.Dir(project); dir != below; below, dir = dir, filepath.Dir(dir) {
		for _, name := range [...]string{"Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props"} {
			_, _ = r.ReadFile(filepath.Join(dir, name))
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.leftToMSBuild = append(t.leftToMSBuild, project)
}

// LeftToMSBuild lists, in order, the projects of which the trace knows only some inputs. The run must be over.
func (t *Trace) LeftToMSBuild() []string {
	return slices.Compact(slices.Sorted(slices.Values(t.leftToMSBuild)))
}

func (t *Trace) add(observations ...*observation) {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.found == nil {
		t.found = map[string][]finding{}
	}
	for _, o := range observations {
		if f := (finding{o.question, o.answer}); !slices.Contains(t.found[o.path], f) {
			t.found[o.path] = append(t.found[o.path], f)
		}
	}
}

// seal sorts the findings into folders, and lets go of the run.
func (t *Trace) seal() {
	if t.variables != nil {
		return
	}
	t.variables = map[string]uint64{}
	for _, d := range t.disks {
		for _, name := range d.askedFor {
			t.variables[name] = d.variableDigest(name)
		}
	}
	folders := map[string]*tracedFolder{}
	for path, findings := range t.found {
		above := filepath.Dir(path)
		if folders[above] == nil {
			folders[above] = &tracedFolder{path: above}
		}
		for _, f := range findings {
			if folder := folders[above]; f.kind == kindAbsent {
				folder.absent = append(folder.absent, f)
			} else {
				folder.present = append(folder.present, f)
			}
		}
	}
	t.disks, t.found, t.folders = nil, nil, slices.Collect(maps.Values(folders))
}

// Paths calls visit for each path, perhaps twice, and says whether it was listed as a folder. The run must be over.
func (t *Trace) Paths(visit func(path string, listed bool)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.seal()
	for _, folder := range t.folders {
		for _, findings := range [...][]finding{folder.absent, folder.present} {
			for i := range findings {
				visit(findings[i].path, findings[i].how == lookListing)
			}
		}
	}
}

// Fits reports whether env has the same values for the variables that the run asked for. The run must be over.
func (t *Trace) Fits(env environ.Env) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.seal()
	other := NewDisk(env)
	for name, digest := range t.variables {
		if other.variableDigest(name) != digest {
			return false
		}
	}
	return true
}

// Changes looks at the disk, and returns in order the paths that are not as the run found them. The run must be over.
func (t *Trace) Changes() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.seal()
	var mu sync.Mutex
	var changed []string
	now := time.Now()
	parallel.Each(slices.Collect(slices.Chunk(t.folders, 32)), runtime.GOMAXPROCS(0), func(batch []*tracedFolder) {
		var found []string
		for _, folder := range batch {
			found = folder.appendChanges(found, now, t.SavesCount)
		}
		mu.Lock()
		defer mu.Unlock()
		changed = append(changed, found...)
	})
	slices.Sort(changed)
	return slices.Compact(changed)
}

func (f *tracedFolder) appendChanges(changed []string, now time.Time, savesCount bool) []string {
	for i := range f.present {
		found := &f.present[i]
		before := found.stamp
		if holds, _ := found.holds(found.question, now); !holds || savesCount && found.how == lookContent && found.stamp != before {
			changed = append(changed, found.path)
		}
	}
	if len(f.absent) == 0 {
		return changed
	}
	folder := lookAtFolder(f.path, now)
	for i := range f.absent {
		if holds, _ := f.absent[i].holdsIn(&folder, f.absent[i].path); !holds {
			changed = append(changed, f.absent[i].path)
		}
	}
	return changed
}

// Untrace empties the run's trace, for a run that is about to change the disk and then read it all again.
// It reports whether there is a trace.
func (d *Disk) Untrace() bool {
	if d.trace != nil {
		d.trace.mu.Lock()
		defer d.trace.mu.Unlock()
		d.trace.found = nil
	}
	return d.trace != nil
}
