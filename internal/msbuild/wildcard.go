package msbuild

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/glob"
	"github.com/nugettask/nugettask/internal/ordinal"
)

func hasWildcard(text string) bool { return strings.ContainsAny(text, "*?") }

type wildcardMatch struct{ path, recursiveDir string }

// maxFolderDepth ends a walk through links that lead back up.
const maxFolderDepth = 40

// wildcard lists the files that an escaped pattern matches, in order, without entering folders that are excluded whole.
func (e *Evaluation) wildcard(dir, pattern string, excluded *selector) []wildcardMatch {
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
	w.walk(root, "", 0)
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
}

// walk matches names[at:] below dir, which is relative under the root.
func (w *walker) walk(dir, relative string, at int) {
	if w.excluded != nil && matchesAny(w.excluded.folders, dir) || strings.Count(relative, separator) > maxFolderDepth {
		return
	}
	if w.names[at] == "**" {
		w.walk(dir, relative, at+1)
	}
	rec := w.e.request.Recorder
	entries, _ := rec.ReadDir(dir) // As in MSBuild, a folder that cannot be listed has no files.
	for _, entry := range entries {
		if w.names[at] != "**" && !w.patterns[at].Match(entry.Name()) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		isDir := entry.IsDir() || !entry.Type().IsRegular() && rec.IsDir(path)
		switch last := at == len(w.names)-1; {
		case last && !isDir:
			w.found = append(w.found, relative+entry.Name())
		case last || !isDir:
		case w.names[at] == "**":
			w.walk(path, relative+entry.Name()+separator, at)
		default:
			w.walk(path, relative+entry.Name()+separator, at+1)
		}
	}
}
