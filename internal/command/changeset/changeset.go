// Package changeset changes a user's files all or nothing.
//
// Each file is replaced in one step and keeps its mode, and a link stays a link. If a write or the caller's check fails,
// or the run is interrupted, all are put back. Only a process that is killed can leave some changed and others not.
package changeset

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Set is changes to XML files that exist, by absolute path.
type Set map[string]change

// ErrNotPutBack is in the error of a change that failed, and could not be undone either.
var ErrNotPutBack = errors.New("the file cannot be put back as it was")

// Failure returns the error of a command that has failed or was interrupted. It adds unchanged, which tells the user
// that the files are as before and may be nil, unless one could not be put back. Then not even an interruption hides err.
func Failure(ctx context.Context, err, unchanged error) error {
	if errors.Is(err, ErrNotPutBack) {
		return err
	}
	return cmp.Or(ctx.Err(), errors.Join(err, unchanged))
}

// change has no content after it if it removes the file.
type change struct{ before, after []byte }

// Put adds a document's edits, if it has any.
func (s Set) Put(d *xmledit.Document) error {
	after, err := d.Bytes()
	if err == nil && !bytes.Equal(after, d.Original) {
		s[d.Path] = change{d.Original, after}
	}
	return err
}

// Remove adds the removal of a document's file.
func (s Set) Remove(d *xmledit.Document) { s[d.Path] = change{before: d.Original} }

// Paths lists the files in order.
func (s Set) Paths() []string { return slices.Sorted(maps.Keys(s)) }

// Files returns the new content of each file, or nil for one that is removed.
func (s Set) Files() map[string][]byte {
	files := map[string][]byte{}
	for path, c := range s {
		files[path] = c.after
	}
	return files
}

// Diff returns a unified diff, with paths from dir. It applies as a patch to files in UTF-8.
func (s Set) Diff(dir string) string {
	var out strings.Builder
	for _, path := range s.Paths() {
		c, name := s[path], path
		if relative, err := filepath.Rel(dir, path); err == nil {
			name = filepath.ToSlash(relative)
		}
		to := "b/" + name
		if c.after == nil {
			to = "/dev/null"
		}
		_, text, _ := bytes.Cut(diff.Diff("a/"+name, readable(c.before), to, readable(c.after)), []byte("\n"))
		out.Write(text)
	}
	return out.String()
}

func readable(data []byte) []byte {
	if utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		return data
	}
	text, _ := xmlfile.Decode("", data) // It was decoded to be edited.
	return []byte(text)
}

// Backup copies the files as they are, with those of others that exist, into a new folder. Their paths there start at the
// deepest folder that holds both base and them all.
func (s Set) Backup(folder, base string, others []string) error {
	paths := slices.Concat(s.Paths(), others)
	for _, path := range paths {
		for !isInside(base, path) && base != filepath.Dir(base) {
			base = filepath.Dir(base)
		}
	}
	for _, path := range paths {
		was, err := snap(path)
		if err == nil && was.exists {
			inside := strings.TrimPrefix(path, base)
			was.path, was.link = filepath.Join(folder, strings.TrimPrefix(inside, filepath.VolumeName(inside))), ""
			err = was.put(was.data)
		}
		if err != nil {
			return fmt.Errorf("the backup cannot be made: %w", err)
		}
	}
	return nil
}

func isInside(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// Apply makes the changes and calls check, which may write the files in outputs. On any error the files,
// outputs included, are as before.
func (s Set) Apply(outputs []string, check func() error) error {
	undo, err := s.write(outputs)
	if err != nil {
		return err
	}
	if err := check(); err != nil {
		return errors.Join(err, restore(undo))
	}
	return nil
}

// Try has the changes on disk only while look runs.
func (s Set) Try(look func()) error {
	undo, err := s.write(nil)
	if err != nil {
		return err
	}
	look()
	return restore(undo)
}

func (s Set) write(outputs []string) (undo []snapshot, err error) {
	var changed, others []snapshot
	for _, path := range slices.Concat(s.Paths(), outputs) {
		was, err := snap(path)
		c, isChanged := s[path]
		switch {
		case err != nil:
			return nil, err
		case !isChanged:
			others = append(others, was)
		case !bytes.Equal(was.data, c.before):
			return nil, diag.Errorf(diag.In(path), "", "the file was changed meanwhile, so nothing is written. Run the command again.")
		case c.after == nil:
			changed = append(changed, was)
		default:
			// Removals come last, so a process that is killed has lost nothing.
			changed = slices.Insert(changed, 0, was)
		}
	}
	for i, was := range changed {
		if err := was.put(s[was.path].after); err != nil {
			return nil, errors.Join(diag.Errorf(diag.In(was.path), "", "the file cannot be changed: %w.", err), restore(changed[:i]))
		}
	}
	return append(changed, others...), nil
}

// snapshot is a file as it was.
type snapshot struct {
	path, link string // link is what a symbolic link at path says
	exists     bool
	data       []byte
	mode       fs.FileMode
}

func snap(path string) (snapshot, error) {
	s := snapshot{path: path}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return s, nil
	} else if err != nil {
		return s, err
	}
	s.exists, s.mode = true, info.Mode().Perm()
	s.link, _ = os.Readlink(path)
	s.data, err = os.ReadFile(path)
	return s, err
}

// put gives the file new content, or with nil removes it.
func (s snapshot) put(data []byte) error {
	if data == nil {
		if err := os.Remove(s.path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	path := s.path
	if s.link != "" {
		_ = os.Symlink(s.link, path) // in case it was removed
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		}
	}
	if atomicfile.Holds(path, data) {
		return nil
	}
	file, err := atomicfile.Create(path, s.mode)
	if err != nil {
		return err
	}
	defer file.Discard()
	// Unlike our outputs, these files cannot be made again after a power cut.
	if _, err := file.Write(data); err != nil {
		return err
	}
	if err := errors.Join(file.Chmod(s.mode), file.Sync()); err != nil {
		return err
	}
	return file.Commit()
}

func restore(snapshots []snapshot) error {
	var failures []error
	for _, was := range snapshots {
		if err := was.put(was.data); err != nil {
			failures = append(failures, diag.Errorf(diag.In(was.path), "", "%w: %s.", ErrNotPutBack, diag.Words(err)))
		}
	}
	return errors.Join(failures...)
}
