package filesearch

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/upward"
)

// Links that fork and join again give a few folders a vast number of paths.
const (
	maxFolderLinks   = 10_000
	maxLinkedEntries = 500_000
)

// Links keeps one search that follows links to folders finite. Its zero value is ready.
type Links struct {
	above            map[string]fs.FileInfo
	followed, listed int
}

// Follow reports whether path leads to a folder, and whether that is one of those that path is in.
func (l *Links) Follow(path string) (isFolder, loops bool) {
	target, err := os.Stat(path)
	if err != nil || !target.IsDir() {
		return false, false
	}
	if l.followed++; l.above == nil {
		l.above = map[string]fs.FileInfo{}
	}
	l.above[path] = target
	for above := range upward.From(filepath.Dir(path)) {
		if l.above[above] == nil {
			l.above[above], _ = os.Stat(above)
		}
		if os.SameFile(l.above[above], target) {
			return true, true
		}
	}
	return true, false
}

// Listed counts the entries of a folder that was reached through a link, and fails once the search is past its limits.
func (l *Links) Listed(entries int) error {
	if l.listed += entries; l.listed > maxLinkedEntries || l.followed > maxFolderLinks {
		return fmt.Errorf("it follows more than the limit of %d links to folders, or finds more than %d entries behind them", maxFolderLinks, maxLinkedEntries)
	}
	return nil
}
