package eval

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/glob"
)

func hasWildcard(text string) bool { return strings.ContainsAny(text, "*?") }

type wildcardMatch struct{ path, recursiveDir string }

// wildcard lists the files that an escaped pattern matches, in order, without entering folders that are excluded whole.
func (e *Evaluation) wildcard(dir, pattern string, excluded *selector, at *diag.Position) []wildcardMatch {
	pattern = Slashes(pattern)
	split := strings.LastIndex(pattern[:strings.IndexAny(pattern, "*?")], separator) + 1
	fixed, names := unescape(pattern[:split]), strings.FieldsFunc(unescape(pattern[split:]), func(r rune) bool { return r == filepath.Separator })
	root := filepath.Clean(FullPath(dir, fixed))
	if root == filepath.Dir(root) && names[0] == "**" {
		return nil // An unset property before \** would list the whole drive.
	}
	w := &walker{e: e, names: names, excluded: excluded}
	if last := len(names) - 1; names[last] == "**" {
		w.names = append(w.names, "*")
	} else if names[last] == "*.*" {
		names[last] = "*"
	}
	for _, name := range w.names {
		w.patterns = append(w.patterns, glob.Compile(name))
	}
	if strings.Count(pattern, "**") > 1 {
		w.seen = map[visit]bool{}
	}
	if w.walk(root, "", 0, false); w.err != nil {
		_ = e.pastLimit(at, "The search for %s was stopped: %w.", pattern, w.err)
		return nil
	}
	slices.SortFunc(w.found, ordinal.CompareFold)
	matches := make([]wildcardMatch, 0, len(w.found))
	for _, path := range slices.Compact(w.found) {
		recursiveDir, _ := filepath.Split(path)
		matches = append(matches, wildcardMatch{fixed + path, recursiveDir})
	}
	return matches
}

type walker struct {
	e        *Evaluation
	names    []string
	patterns []glob.Pattern
	excluded *selector
	found    []string
	links    filesearch.Links
	seen     map[visit]bool // nil unless several ** can lead to one place in many ways
	err      error
}

type visit struct {
	dir string
	at  int
}

// walk matches names[at:] below dir, which is relative under the root.
func (w *walker) walk(dir, relative string, at int, linked bool) {
	if w.excluded != nil && matchesAny(w.excluded.folders, dir) || w.err != nil || w.seen[visit{dir, at}] {
		return
	}
	if w.seen != nil {
		w.seen[visit{dir, at}] = true
	}
	if w.names[at] == "**" {
		w.walk(dir, relative, at+1, linked)
	}
	rec := w.e.request.Recorder
	entries, _ := rec.ReadDir(dir) // As in MSBuild, a folder that cannot be listed has no files.
	if linked {
		w.err = w.links.Listed(len(entries))
	}
	for _, entry := range entries {
		if w.names[at] != "**" && !w.patterns[at].Match(entry.Name()) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		isDir := entry.IsDir() || !entry.Type().IsRegular() && rec.IsDir(path)
		switch last := at == len(w.names)-1; {
		case last && !isDir:
			w.found = append(w.found, relative+entry.Name())
		case last || !isDir || w.err != nil || !entry.IsDir() && w.loops(path):
		case w.names[at] == "**":
			w.walk(path, relative+entry.Name()+separator, at, linked || !entry.IsDir())
		default:
			w.walk(path, relative+entry.Name()+separator, at+1, linked || !entry.IsDir())
		}
	}
}

// loops reports whether a link leads back to a folder that it is in. As in MSBuild, such a link is not followed.
func (w *walker) loops(link string) bool {
	_, loops := w.links.Follow(link)
	return loops
}
