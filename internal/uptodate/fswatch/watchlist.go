package fswatch

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// watchList says where the events about a subject will come from. Its paths have no links in them,
// and those that events are compared with are in lower case, since many file systems fold names.
type watchList struct {
	folders      map[string]bool // to watch
	parentsFirst []string        // the same
	names        map[string]bool // true for a folder whose listing matters

	resolved map[string]string // what locate has returned
}

func newWatchList(subject Paths) *watchList {
	l := &watchList{folders: map[string]bool{}, names: map[string]bool{}, resolved: map[string]string{}}
	subject.Paths(func(path string, listed bool) {
		if folder := l.locate(filepath.Clean(path)); listed && folder != "" {
			l.watch(folder)
			l.names[strings.ToLower(folder)] = true
		}
	})
	l.resolved = nil
	return l
}

// locate adds each name on the way to a path, through links. If the path is a folder, it returns where that really is.
func (l *watchList) locate(path string) (folder string) {
	if folder, known := l.resolved[path]; known {
		return folder
	}
	parent := filepath.Dir(path)
	if parent == path {
		return path
	}
	l.resolved[path] = "" // This ends a circle of links.
	above := l.locate(parent)
	if above == "" {
		return ""
	}
	l.watch(above)
	here := path
	if above != parent {
		here = filepath.Join(above, filepath.Base(path))
	}
	name := strings.ToLower(here)
	if _, known := l.names[name]; !known {
		l.names[name] = false
	}
	switch info, err := os.Lstat(here); {
	case err != nil:
	case info.Mode()&(fs.ModeSymlink|fs.ModeIrregular) != 0: // A junction is irregular.
		folder = l.follow(here)
	case info.IsDir():
		folder = here
	}
	l.resolved[path] = folder
	return folder
}

func (l *watchList) follow(link string) (folder string) {
	target, err := os.Readlink(link)
	switch {
	case err != nil: // No link after all, such as a folder that a cloud drive manages.
		return link
	case !filepath.IsAbs(target):
		target = filepath.Join(filepath.Dir(link), target)
	}
	return l.locate(filepath.Clean(target))
}

func (l *watchList) watch(folder string) {
	if !l.folders[folder] {
		l.folders[folder], l.parentsFirst = true, append(l.parentsFirst, folder)
	}
}

// covers reports whether other is interested in nothing more than l.
func (l *watchList) covers(other *watchList) bool {
	for name, listed := range other.names {
		if wasListed, known := l.names[name]; !known || listed && !wasListed {
			return false
		}
	}
	for folder := range other.folders {
		if !l.folders[folder] {
			return false
		}
	}
	return true
}

func (l *watchList) isFolder(path string) bool { return l.folders[filepath.Clean(path)] }

// concerns reports whether an event at path matters. isRename says that it added or removed a name.
func (l *watchList) concerns(path string, isRename bool) bool {
	name := strings.ToLower(filepath.Clean(path))
	_, known := l.names[name]
	return known || isRename && l.names[filepath.Dir(name)]
}
