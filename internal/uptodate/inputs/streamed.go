package inputs

import (
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/fastfile"
)

// maxFreshSize bounds the files that are hashed because their stamp is too fresh to trust.
const maxFreshSize = 8 << 20

// Measured records a file that the caller has just looked at, and will read itself.
// A change of its date counts, even if the content stays.
func (r *Recorder) Measured(path string, info fastfile.Info) {
	o := &observation{question: question{lookStamp, path}}
	o.kind, o.stamp = kindFile, stamp{info.Size, info.Modified.UnixNano(), info.Changed, info.Inode}
	switch {
	case o.stamp.isSettled(r.disk.started):
	case info.Size <= maxFreshSize:
		content := observe(question{lookContent, path}, r.disk.started)
		content.reading = nil
		r.add(content)
	default:
		o.stamp = stamp{} // It never holds, so the work is done once more.
	}
	r.add(o)
}

// Stat describes a file, and records it as Measured does.
func (r *Recorder) Stat(path string) (fastfile.Info, error) {
	var cursor fastfile.Cursor
	defer cursor.Close()
	info, err := cursor.Stat(path)
	if err == nil && info.Regular {
		r.Measured(path, info)
	} else {
		r.Stamp(path)
	}
	return info, err
}

// WriteFile puts an output in place and records it, or else what is there instead.
func (r *Recorder) WriteFile(path string, data []byte) error {
	if err := atomicfile.Write(path, data); err != nil {
		r.Stamp(path)
		return err
	}
	r.Made(path)
	return nil
}

// Made records an output that has just been written. If r has listed its folder, the new name there is no change.
func (r *Recorder) Made(path string) {
	r.Replaced(path)
	r.StampExisting(path)
	listing, name := question{lookListing, filepath.Dir(path)}, filepath.Base(path)
	others := func(o *observation) []fs.DirEntry {
		return slices.DeleteFunc(slices.Clone(o.entries), func(e fs.DirEntry) bool { return e.Name() == name })
	}
	same := func(a, b fs.DirEntry) bool { return a.Name() == b.Name() && a.Type() == b.Type() }
	r.mu.Lock()
	defer r.mu.Unlock()
	var now *observation
	for i, o := range r.own {
		if o.question != listing || o.reading == nil || o.err != nil {
			continue
		}
		if now == nil {
			now = observe(listing, r.disk.started)
		}
		if slices.EqualFunc(others(o), others(now), same) {
			r.own[i] = now
		}
	}
}
