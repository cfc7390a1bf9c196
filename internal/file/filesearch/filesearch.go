// Package filesearch finds what the src of a manifest's <file> names.
//
// A pattern means the same on every system: either slash separates, and a name in
// another letter case is found when the exact one is absent. Links are followed,
// except one that leads back to a folder above it. Matches come in a fixed order.
package filesearch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/glob"
)

// Folders lists folders in order of names. An inputs.Recorder is one.
type Folders interface {
	ReadDir(path string) ([]fs.DirEntry, error)
}

// Match is a file, or a folder with nothing in it.
type Match struct {
	Path string // absolute
	// Relative is the path below the part of the pattern that has no star, with forward slashes.
	Relative    string
	EmptyFolder bool
}

// Find returns what pattern names, starting from the folder base. A pattern that ends with a
// slash names all below it. The error is fs.ErrNotExist if the folder to search is absent.
func Find(folders Folders, base, pattern string) ([]Match, error) {
	pattern = strings.ReplaceAll(pattern, `\`, "/")
	wholeFolder := IsFolder(pattern)
	if wholeFolder {
		pattern += "**/*"
	}
	fixed, _, _ := strings.Cut(pattern, "*")
	split := strings.LastIndex(fixed, "/") + 1
	root, rest := Resolve(base, pattern[:split]), filepath.ToSlash(filepath.Clean(pattern[split:]))
	root, entries, err := openFolder(folders, root)
	if err != nil {
		return nil, err
	}
	if wholeFolder && len(entries) == 0 {
		return []Match{{Path: root, EmptyFolder: true}}, nil
	}
	if !strings.ContainsAny(rest, "*?") {
		entries = named(entries, rest)
	}
	s := search{folders: folders, root: WithSeparator(root), pattern: glob.CompileFiles(rest), maxDepth: depthOf(rest)}
	err = s.walk(s.root, entries, 0, false)
	return s.matches, err
}

// IsFolder reports whether pattern names a whole folder.
func IsFolder(pattern string) bool {
	return len(pattern) > 1 && (strings.HasSuffix(pattern, "/") || strings.HasSuffix(pattern, `\`))
}

// Resolve makes a path with either slash absolute and clean.
func Resolve(base, path string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	switch {
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	case path != "" && os.IsPathSeparator(path[0]): // On Windows, the root of base's drive.
		return filepath.Clean(filepath.VolumeName(base) + path)
	}
	// On Windows C:a is relative to base if that is on C:, and otherwise to the drive's root.
	if drive := filepath.VolumeName(path); drive != "" {
		if path = path[len(drive):]; !strings.EqualFold(drive, filepath.VolumeName(base)) {
			base = drive + string(filepath.Separator)
		}
	}
	return filepath.Join(base, path)
}

// WithSeparator returns folder with exactly one separator at its end.
func WithSeparator(folder string) string {
	return strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)
}

// Stem returns a file's name without its folder and its extension.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// depthOf returns how many folders down a pattern can match.
func depthOf(pattern string) int {
	switch {
	case strings.Contains(pattern, "**"):
		return 1 << 30
	case !strings.Contains(pattern, "/"):
		return 0
	}
	return strings.Count(pattern, "/") + strings.Count(pattern, "*") + strings.Count(pattern, "?")
}

// openFolder lists a folder, and returns its path as the disk spells it.
func openFolder(folders Folders, path string) (string, []fs.DirEntry, error) {
	entries, err := folders.ReadDir(path)
	if parent := filepath.Dir(path); errors.Is(err, fs.ErrNotExist) && parent != path {
		parent, siblings, _ := openFolder(folders, parent)
		if found := named(siblings, filepath.Base(path)); len(found) > 0 {
			path = filepath.Join(parent, found[0].Name())
			entries, err = folders.ReadDir(path)
		}
	}
	return path, entries, err
}

// named returns the entry with exactly this name, or else those in another letter case.
func named(entries []fs.DirEntry, name string) []fs.DirEntry {
	i, exact := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
	if exact {
		return entries[i : i+1]
	}
	return slices.DeleteFunc(slices.Clone(entries), func(e fs.DirEntry) bool { return !strings.EqualFold(e.Name(), name) })
}

type search struct {
	folders  Folders
	root     string // with a final separator
	pattern  glob.Pattern
	maxDepth int
	matches  []Match
	links    Links
}

func (s *search) walk(folder string, entries []fs.DirEntry, depth int, linked bool) error {
	if linked {
		if err := s.links.Listed(len(entries)); err != nil {
			return err
		}
	}
	if cap(s.matches)-len(s.matches) < len(entries) {
		s.matches = slices.Grow(s.matches, max(len(entries), len(s.matches))) // Doubling copies less than append does.
	}
	for _, entry := range entries {
		match := Match{Path: folder + entry.Name()}
		match.Relative = filepath.ToSlash(match.Path[len(s.root):])
		isFolder, loops := entry.IsDir(), false
		if !isFolder && !entry.Type().IsRegular() {
			isFolder, loops = s.links.Follow(match.Path)
		}
		switch {
		case loops, atomicfile.IsTemporary(entry.Name()):
		case isFolder:
			if err := s.enter(match, depth, linked || !entry.IsDir()); err != nil {
				return err
			}
		case s.pattern.Match(match.Relative):
			s.matches = append(s.matches, match)
		}
	}
	return nil
}

func (s *search) enter(folder Match, depth int, linked bool) error {
	matches := s.pattern.Match(folder.Relative)
	if !matches && depth == s.maxDepth {
		return nil
	}
	entries, err := s.folders.ReadDir(folder.Path)
	switch {
	case depth < s.maxDepth && err != nil:
		return err
	case depth < s.maxDepth && len(entries) > 0:
		return s.walk(WithSeparator(folder.Path), entries, depth+1, linked)
	case matches && err == nil && len(entries) == 0:
		folder.EmptyFolder = true
		s.matches = append(s.matches, folder)
	}
	return nil
}
