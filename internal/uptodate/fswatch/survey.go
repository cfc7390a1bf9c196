package fswatch

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// survey says where the events about a subject will come from. Its paths have no links in them,
// and those that events are compared with are in lower case, since many file systems fold names.
type survey struct {
	folders      map[string]bool // to watch
	parentsFirst []string        // the same
	names        map[string]bool // true for a folder whose listing matters

	resolved map[string]string // what locate has returned
}

func newSurvey(subject Paths) *survey {
	s := &survey{folders: map[string]bool{}, names: map[string]bool{}, resolved: map[string]string{}}
	subject.Paths(func(path string, listed bool) {
		if folder := s.locate(filepath.Clean(path)); listed && folder != "" {
			s.watch(folder)
			s.names[strings.ToLower(folder)] = true
		}
	})
	s.resolved = nil
	return s
}

// locate notes each name on the way to a path, through links. If the path is a folder, it returns where that really is.
func (s *survey) locate(path string) (folder string) {
	if folder, known := s.resolved[path]; known {
		return folder
	}
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	s.resolved[path] = "" // This ends a circle of links.
	above := s.locate(parent)
	if above == "" {
		return ""
	}
	s.watch(above)
	here := path
	if above != parent {
		here = filepath.Join(above, filepath.Base(path))
	}
	name := strings.ToLower(here)
	if _, known := s.names[name]; !known {
		s.names[name] = false
	}
	switch info, err := os.Lstat(here); {
	case err != nil:
	case info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) != 0: // A junction is irregular.
		folder = s.follow(here)
	case info.IsDir():
		folder = here
	}
	s.resolved[path] = folder
	return folder
}

func (s *survey) follow(link string) (folder string) {
	target, err := os.Readlink(link)
	switch {
	case err != nil: // No link after all, such as a folder that a cloud drive manages.
		return link
	case !filepath.IsAbs(target):
		target = filepath.Join(filepath.Dir(link), target)
	}
	return s.locate(filepath.Clean(target))
}

func (s *survey) watch(folder string) {
	if !s.folders[folder] {
		s.folders[folder], s.parentsFirst = true, append(s.parentsFirst, folder)
	}
}

// covers reports whether other is interested in nothing more than s.
func (s *survey) covers(other *survey) bool {
	for name, listed := range other.names {
		if wasListed, known := s.names[name]; !known || listed && !wasListed {
			return false
		}
	}
	for folder := range other.folders {
		if !s.folders[folder] {
			return false
		}
	}
	return true
}

func (s *survey) isFolder(path string) bool { return s.folders[filepath.Clean(path)] }

// concerns reports whether an event at path matters. isRename says that it added or removed a name.
func (s *survey) concerns(path string, isRename bool) bool {
	name := strings.ToLower(filepath.Clean(path))
	_, known := s.names[name]
	return known || isRename && s.names[filepath.Dir(name)]
}
