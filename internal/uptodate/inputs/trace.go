package inputs

import (
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/upward"
)

// Trace keeps in memory all that a run read or took from a record, whether or not it succeeded, so that a process
// which outlives the run can ask again and again what has changed. It holds no file's content.
// The zero Trace is empty, and it is safe for concurrent use.
type Trace struct {
	// SavesCount makes it a change when a file that was read is saved with the same content.
	SavesCount bool

	mu sync.Mutex
	// While the run lasts, it fills disks and found. Then finish turns them into variables and inputs.
	disks  []*Disk
	found  map[string][]tracedInput // by path
	inputs []tracedInput            // those of one folder lie together
	// variables has the digest of each one that the run asked for.
	variables map[string]uint64
	// leftToMSBuild lists the projects of which the trace knows only some inputs.
	leftToMSBuild []string
}

type tracedInput struct {
	query
	state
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
	for dir := range upward.From(filepath.Dir(project)) {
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

func (t *Trace) add(inputs ...*input) {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.found == nil {
		t.found = map[string][]tracedInput{}
	}
	for _, in := range inputs {
		if f := (tracedInput{in.query, in.state}); !slices.Contains(t.found[in.path], f) {
			t.found[in.path] = append(t.found[in.path], f)
		}
	}
}

// finish prepares the trace for questions, and lets go of the run and of the files that it holds.
func (t *Trace) finish() {
	if t.variables != nil {
		return
	}
	t.variables = map[string]uint64{}
	for _, d := range t.disks {
		for _, name := range d.askedFor {
			t.variables[name] = d.variableDigest(name)
		}
	}
	byFolder := map[string][]tracedInput{}
	for path, found := range t.found {
		above := filepath.Dir(path)
		byFolder[above] = append(byFolder[above], found...)
	}
	t.disks, t.found, t.inputs = nil, nil, slices.Concat(slices.Collect(maps.Values(byFolder))...)
}

// Paths calls visit for each path, perhaps twice, and says whether it was listed as a folder. The run must be over.
func (t *Trace) Paths(visit func(path string, listed bool)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.finish()
	for _, in := range t.inputs {
		visit(in.path, in.aspect == askListing)
	}
}

// Fits reports whether env has the same values for the variables that the run asked for. The run must be over.
func (t *Trace) Fits(env environ.Env) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.finish()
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
	t.finish()
	var mu sync.Mutex
	var changed []string
	checkEach(t.inputs, NewDisk(nil), func(c *checker, in *tracedInput) {
		before := in.stamp
		same, _ := c.compare(in.query, &in.state)
		wasSaved := in.aspect == askContent && in.kind != kindAbsent && in.stamp != before
		if !same || t.SavesCount && wasSaved {
			mu.Lock()
			defer mu.Unlock()
			changed = append(changed, in.path)
		}
	})
	slices.Sort(changed)
	return slices.Compact(changed)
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
