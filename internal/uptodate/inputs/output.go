package inputs

import (
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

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
	listing, name := query{askListing, filepath.Dir(path)}, filepath.Base(path)
	others := func(in *input) []fs.DirEntry {
		return slices.DeleteFunc(slices.Clone(in.entries), func(e fs.DirEntry) bool { return e.Name() == name })
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	var now *input
	for i, in := range r.own {
		if in.query != listing || in.contents == nil || in.err != nil {
			continue
		}
		if now == nil {
			now = r.disk.read(listing)
		}
		if slices.EqualFunc(others(in), others(now), isSameEntry) {
			r.own[i] = now
		}
	}
}

func isSameEntry(a, b fs.DirEntry) bool { return a.Name() == b.Name() && a.Type() == b.Type() }
