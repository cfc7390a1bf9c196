package watcher

import (
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// feeds holds what was last seen in each folder feed.
type feeds struct {
	mu    sync.Mutex // needed only during a run
	scans map[string]*scan
}

// scan is a look at a feed of either layout.
type scan struct {
	trace inputs.Trace
	// files has the packages, and the feed's own folder if that exists.
	files map[string]filestat.Info
}

// feedChange is a package that came, went or changed.
type feedChange struct {
	feed, path string
	name       string // of the file, in lower case: id.version.nupkg
	isRepeat   bool   // the watch has packed it again, with the same bytes
}

// hasIDOf reports whether the package may have the id of an installed one, whose files are in the folder id/version.
func (a feedChange) hasIDOf(hashFile string) bool {
	id := filepath.Base(filepath.Dir(filepath.Dir(hashFile)))
	rest, found := strings.CutPrefix(a.name, id+".")
	return found && rest != "" && rest[0] >= '0' && rest[0] <= '9'
}

// add scans new feeds. It comes before a restore reads them, so that no change falls in between.
func (f *feeds) add(folders []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.scans == nil {
		f.scans = map[string]*scan{}
	}
	for _, folder := range folders {
		if f.scans[folder] == nil {
			f.scans[folder] = scanFeed(folder)
		}
	}
}

// keep forgets the feeds that no job uses any more.
func (f *feeds) keep(jobs []*job) {
	maps.DeleteFunc(f.scans, func(folder string, _ *scan) bool {
		return !slices.ContainsFunc(jobs, func(j *job) bool { return j.projects.useFeed(folder) })
	})
}

func (f *feeds) paths(visit func(path string, listed bool)) {
	for _, s := range f.scans {
		s.trace.Paths(visit)
	}
}

// refresh returns the changes since the last call.
func (f *feeds) refresh(isRepeat func(path string) bool) (feedChanges []feedChange) {
	for folder, old := range f.scans {
		if len(old.trace.Changes()) == 0 {
			continue
		}
		current := scanFeed(folder)
		f.scans[folder] = current
		for path, info := range current.files {
			if before, known := old.files[path]; known && before == info {
				delete(old.files, path)
			} else {
				old.files[path] = info
			}
		}
		for path := range old.files {
			feedChanges = append(feedChanges, feedChange{folder, path, strings.ToLower(filepath.Base(path)), isRepeat(path)})
		}
	}
	return feedChanges
}

func scanFeed(root string) *scan {
	s := &scan{files: map[string]filestat.Info{}}
	reads := inputs.NewDisk(nil).TracedBy(&s.trace).Recorder()
	entries, err := reads.ReadDir(root)
	if err == nil {
		s.files[root] = filestat.Info{}
	}
	for _, id := range s.addArchives(reads, root, entries) {
		below, _ := reads.ReadDir(filepath.Join(root, id))
		for _, name := range s.addArchives(reads, filepath.Join(root, id), below) {
			if v, err := version.Parse(name); err == nil {
				// The files may have the normalized version, though their folder has not.
				for _, spelling := range slices.Compact([]string{name, v.Key()}) {
					s.addVersion(reads, filepath.Join(root, id, name), id+"."+spelling+".nupkg")
				}
			}
		}
	}
	return s
}

// addArchives adds the packages in a folder, and returns the names in it that may be folders.
func (s *scan) addArchives(reads *inputs.Recorder, folder string, entries []fs.DirEntry) (folders []string) {
	for _, entry := range entries {
		switch name := entry.Name(); {
		case !entry.IsDir() && ordinal.HasSuffixFold(name, ".nupkg"):
			path := filepath.Join(folder, name)
			s.files[path], _ = reads.Stat(path)
		case !entry.Type().IsRegular():
			folders = append(folders, name)
		}
	}
	return folders
}

// addVersion adds a folder id/version once it has a file that is written last. The folder is watched only until then.
func (s *scan) addVersion(reads *inputs.Recorder, folder, archive string) {
	writtenLast := []string{filepath.Join(folder, archive+".sha512"), filepath.Join(folder, ".nupkg.metadata")}
	if slices.ContainsFunc(writtenLast, exists) || slices.ContainsFunc(writtenLast, reads.Exists) {
		s.files[filepath.Join(folder, archive)] = filestat.Info{}
	}
}
