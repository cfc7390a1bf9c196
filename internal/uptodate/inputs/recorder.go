package inputs

import (
	"io/fs"
	"path/filepath"
	"sync"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/base/upward"
)

// Disk is one run's view of the file system and the environment.
type Disk struct {
	env       environ.Env
	started   time.Time
	seen      memo.Map[query, *input]
	variables memo.Map[string, struct{}]
	isLocal   memo.Map[uint64, bool] // by device
	trace     *Trace                 // may be nil

	mu       sync.Mutex
	askedFor []string // the keys of variables
}

// NewDisk starts a run.
func NewDisk(env environ.Env) *Disk { return &Disk{env: env, started: time.Now()} }

// Recorder gathers the reads of one piece of work. It is safe for concurrent use.
// Paths are absolute, and what it returns is shared and must not be changed.
type Recorder struct {
	disk *Disk

	mu       sync.Mutex
	own      []*input
	included []*Recorder
	pending  *pending // nil unless there are writes

	// change names one read of an earlier run that has changed since.
	change string
	saved  savedAs
}

// Recorder returns an empty recorder.
func (d *Disk) Recorder() *Recorder { return &Recorder{disk: d} }

// Fork returns an empty recorder on the same disk, for work that will be shared.
func (r *Recorder) Fork() *Recorder { return r.disk.Recorder() }

// Include makes all that other has read, or will read, an input of r too.
func (r *Recorder) Include(other *Recorder) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.included = append(r.included, other)
}

func (r *Recorder) ask(aspect aspect, path string) *input {
	if r.pending != nil {
		if found := r.askPending(query{aspect, path}); found != nil {
			return found
		}
	}
	return r.askDisk(query{aspect, path})
}

func (r *Recorder) askDisk(asked query) *input {
	found := r.disk.seen.Get(asked, func() *input { return r.disk.read(asked) })
	r.add(found)
	return found
}

func (r *Recorder) add(found *input) {
	r.disk.trace.add(found)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.own = append(r.own, found)
}

// ReadFile returns a file's content. Its absence is recorded too.
func (r *Recorder) ReadFile(path string) ([]byte, error) {
	found := r.ask(askContent, path)
	return found.data, found.err
}

// ReadDir lists a folder in order of names. Only the names and their kinds are recorded.
func (r *Recorder) ReadDir(path string) ([]fs.DirEntry, error) {
	found := r.ask(askListing, path)
	return found.entries, found.err
}

// Exists reports whether path is a file or a folder. Only that is recorded, not its content.
func (r *Recorder) Exists(path string) bool { return r.ask(askKind, path).kind != kindAbsent }

// IsFile reports whether path is a file, or a link to one.
func (r *Recorder) IsFile(path string) bool { return r.ask(askKind, path).kind == kindFile }

// FileAbove returns the nearest file of a name in a folder or above it, or "".
func (r *Recorder) FileAbove(folder, name string) string {
	for dir := range upward.From(folder) {
		if path := filepath.Join(dir, name); r.IsFile(path) {
			return path
		}
	}
	return ""
}

// IsDir reports whether path is a folder, or a link to one.
func (r *Recorder) IsDir(path string) bool { return r.ask(askKind, path).kind == kindDir }

// Stamp records a file's stamp as it is now, or its absence, without reading it.
func (r *Recorder) Stamp(path string) (exists bool) {
	found := r.disk.read(query{askStamp, path})
	r.add(found)
	return found.kind != kindAbsent
}

// StampExisting is Stamp for a file that the caller has just written or found. If it has gone since,
// that is a change, and not the state to keep.
func (r *Recorder) StampExisting(path string) {
	found := r.disk.read(query{askStamp, path})
	if found.kind == kindAbsent {
		found.state = state{kind: kindFile} // No file has this stamp.
	}
	r.add(found)
}

// Present records, without a look, that a file is there: for an output that need only stay.
func (r *Recorder) Present(path string) {
	r.add(&input{query: query{askKind, path}, state: state{kind: kindFile}})
}

// Getenv returns an environment variable, or "".
func (r *Recorder) Getenv(name string) string {
	r.disk.recordVariable(name)
	return r.disk.env.Get(name)
}

// GetenvFold looks a variable up in any letter case, as MSBuild does.
func (r *Recorder) GetenvFold(name string) (value string, ok bool) {
	r.disk.recordVariable(name)
	return r.disk.env.Fold(name)
}

func (d *Disk) recordVariable(name string) {
	d.variables.Get(name, func() struct{} {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.askedFor = append(d.askedFor, name)
		return struct{}{}
	})
}

// Shared computes a value once for each key, and makes its reads inputs of every caller.
type Shared[K comparable, V any] struct {
	results memo.Map[K, sharedResult[V]]
}

type sharedResult[V any] struct {
	value V
	reads *Recorder
}

// Do returns what compute returned on the first call for key, and includes what it read in r.
func (s *Shared[K, V]) Do(r *Recorder, key K, compute func(*Recorder) (V, error)) (V, error) {
	result, err := s.results.Do(key, func() (sharedResult[V], error) {
		reads := r.Fork()
		value, err := compute(reads)
		return sharedResult[V]{value, reads}, err
	})
	r.Include(result.reads)
	return result.value, err
}
