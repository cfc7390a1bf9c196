package inputs

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/filestat"
)

// This file holds writes back. A recorder answers as if they were done, so work that reads its own outputs can be
// tried, dropped or only shown, and leaves no trace until WritePending. While it adds to them, one goroutine must own the recorder.

type pending struct {
	files     map[string]*pendingFile
	folders   map[string]bool
	isWritten bool

	since  int                      // how many reads came before the first write
	listed map[string][]fs.DirEntry // the first answer for each folder that has something pending
	onDisk *Recorder
}

type pendingFile struct {
	data []byte
	from string        // a file on disk to copy in place of data, or ""
	info filestat.Info // only a copy has a date
}

// WriteLater has path hold data. Its folder is made too.
func (r *Recorder) WriteLater(path string, data []byte) {
	r.putPending(path, &pendingFile{data: data, info: filestat.Info{Size: int64(len(data)), Regular: true}})
}

// CopyLater has path become a copy of a file, with its date.
func (r *Recorder) CopyLater(from, path string) error {
	if r.pending != nil && r.pending.files[from] != nil {
		r.putPending(path, new(*r.pending.files[from]))
		return nil
	}
	info, err := r.Stat(from)
	if err == nil && !info.Regular {
		err = &fs.PathError{Op: "copy", Path: from, Err: fs.ErrInvalid}
	}
	if err == nil && from != path {
		r.putPending(path, &pendingFile{from: from, info: info})
	}
	return err
}

// MakeFolderLater makes a folder, and those above it.
func (r *Recorder) MakeFolderLater(path string) {
	if r.pending == nil {
		r.pending = &pending{files: map[string]*pendingFile{}, folders: map[string]bool{}, listed: map[string][]fs.DirEntry{}, since: len(r.own)}
	}
	for path = filepath.Clean(path); !r.pending.folders[path]; path = filepath.Dir(path) {
		r.pending.folders[path] = true
	}
}

func (r *Recorder) putPending(path string, file *pendingFile) {
	r.MakeFolderLater(filepath.Dir(path))
	for _, earlier := range r.pending.files {
		if earlier.from == path { // Its source is about to change.
			if found := r.askDisk(query{askContent, path}); found.err == nil {
				earlier.data, earlier.from = found.data, ""
			}
		}
	}
	r.pending.files[path] = file
}

// CannotBeFile reports whether path is a folder, or lies below a file. Only that is recorded, so that writing it is no change.
func (r *Recorder) CannotBeFile(path string) bool {
	return r.isInTheWay(path, kindDir) || r.CannotBeFolder(filepath.Dir(path))
}

// CannotBeFolder is the same for a folder.
func (r *Recorder) CannotBeFolder(path string) bool {
	return r.isInTheWay(path, kindFile) || filepath.Dir(path) != path && r.CannotBeFolder(filepath.Dir(path))
}

func (r *Recorder) isInTheWay(path string, what kind) bool {
	if r.pending != nil {
		if found := r.askPending(query{askKind, path}); found != nil {
			return found.kind == what
		}
	}
	found, _, _ := stat(path)
	return found == what && r.ask(askKind, path).kind == what
}

// Pending describes a file that is still to be written.
func (r *Recorder) Pending(path string) (info filestat.Info, ok bool) {
	if r.pending == nil || r.pending.isWritten || r.pending.files[path] == nil {
		return info, false
	}
	return r.pending.files[path].info, true
}

// HasPending reports whether there are any writes. r may be nil.
func (r *Recorder) HasPending() bool { return r != nil && r.pending != nil }

// BeforePending returns a recorder that sees the disk as it was. Its reads are inputs of r.
func (r *Recorder) BeforePending() *Recorder {
	if r.pending == nil {
		return r
	}
	if r.pending.onDisk == nil {
		r.pending.onDisk = r.Fork()
		r.Include(r.pending.onDisk)
	}
	return r.pending.onDisk
}

// DropPending forgets the writes.
func (r *Recorder) DropPending() { r.pending = nil }

// askPending returns nil if the answer does not depend on the writes.
func (r *Recorder) askPending(asked query) *input {
	path := filepath.Clean(asked.path)
	switch file := r.pending.files[path]; {
	case file != nil && file.from != "" && asked.aspect == askContent:
		return r.askDisk(query{askContent, file.from})
	case file != nil:
		return &input{query: asked, state: state{kind: kindFile}, contents: &contents{data: file.data}}
	case !r.pending.folders[path] || asked.aspect == askContent:
		return nil
	case asked.aspect == askListing:
		return &input{query: asked, state: state{kind: kindDir}, contents: &contents{entries: r.listPending(path)}}
	}
	return &input{query: asked, state: state{kind: kindDir}}
}

func (r *Recorder) listPending(dir string) []fs.DirEntry {
	entries := slices.Clone(r.askDisk(query{askListing, dir}).entries)
	add := func(path string, mode fs.FileMode) {
		name := filepath.Base(path)
		at, isThere := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
		if !isThere && path != dir && filepath.Dir(path) == dir {
			entries = slices.Insert(entries, at, fs.DirEntry(pendingEntry{name, mode}))
		}
	}
	for path := range r.pending.files {
		add(path, 0)
	}
	for path := range r.pending.folders {
		add(path, fs.ModeDir)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, ok := r.pending.listed[dir]; !ok {
		r.pending.listed[dir] = entries
	}
	return entries
}

type pendingEntry struct {
	name string
	mode fs.FileMode
}

func (e pendingEntry) Name() string               { return e.name }
func (e pendingEntry) IsDir() bool                { return e.mode.IsDir() }
func (e pendingEntry) Type() fs.FileMode          { return e.mode }
func (e pendingEntry) Info() (fs.FileInfo, error) { return nil, fs.ErrNotExist }

// WritePending does the writes and records them. A file that is already right is left alone, so that it wakes no watcher.
func (r *Recorder) WritePending() error {
	p := r.pending
	if p == nil {
		return nil
	}
	p.isWritten = true
	for _, dir := range slices.Sorted(maps.Keys(p.folders)) {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		r.add(r.disk.read(query{askKind, dir}))
	}
	for _, path := range slices.Sorted(maps.Keys(p.files)) {
		if err := p.files[path].write(path); err != nil {
			r.Stamp(path)
			return err
		}
		r.Replaced(path)
		r.StampExisting(path)
	}
	return nil
}

// RenewListings comes after all reading. A folder that was only listed with its pending files in it has not changed by their writing.
func (r *Recorder) RenewListings() {
	if r.pending == nil || !r.pending.isWritten {
		return
	}
	for dir, seen := range r.pending.listed {
		isListing := func(in *input) bool { return in.query == query{askListing, dir} }
		now := r.disk.read(query{askListing, dir})
		if slices.ContainsFunc(r.own[:r.pending.since], isListing) || !slices.EqualFunc(seen, now.entries, isSameEntry) {
			continue
		}
		r.own = append(r.own[:r.pending.since], slices.DeleteFunc(r.own[r.pending.since:], isListing)...)
		r.Replaced(dir)
		r.add(now)
	}
}

func (f *pendingFile) write(path string) (err error) {
	data := f.data
	if f.from != "" {
		if data, err = os.ReadFile(f.from); err != nil {
			return err
		}
	}
	isNew, err := atomicfile.Update(path, data)
	if err != nil || f.info.Modified.IsZero() {
		return err
	}
	now, err := filestat.Stat(path)
	if err == nil && now.Executable != f.info.Executable {
		err = os.Chmod(path, map[bool]fs.FileMode{false: 0o644, true: 0o755}[f.info.Executable])
	}
	if err == nil && (isNew || !now.Modified.Equal(f.info.Modified)) {
		err = os.Chtimes(path, f.info.Modified, f.info.Modified)
	}
	return err
}
