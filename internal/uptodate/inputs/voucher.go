package inputs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// On Windows a folder may be on FAT, which leaves its date alone when names come and go.
const foldersHaveStamps = runtime.GOOS != "windows"

// folderLook is a folder as a check finds it. Its stamp can vouch for which names are in it.
type folderLook struct {
	path     string
	isAbsent bool
	stamp    stamp
	settled  bool
	// Only a new voucher needs the file system to be asked about.
	asked, dependable bool
}

func lookAtFolder(path string, now time.Time) folderLook {
	if !foldersHaveStamps {
		return folderLook{path: path}
	}
	kind, stamp, _ := stat(path)
	return folderLook{path: path, isAbsent: kind != kindDir, stamp: stamp, settled: kind == kindDir && stamp.isSettled(now)}
}

// folderOf looks at the folder that holds path, unless known has it.
func folderOf(path string, known map[string]*folderLook, now time.Time) *folderLook {
	path, _ = filepath.Split(path)
	if known[path] == nil {
		known[path] = new(lookAtFolder(path, now))
	}
	return known[path]
}

func (f *folderLook) mayVouch() bool {
	if f.settled && !f.asked {
		f.asked, f.dependable = true, stampFollowsNames(f.path)
	}
	return f.dependable
}

// holdsIn is holds where only the kind of a path counts, as for all that were looked for in vain. While its folder has
// the settled stamp with which it was last looked at, that vouches for it. The folder must have been looked at first.
func (a *answer) holdsIn(folder *folderLook, path string) (holds, newlyVouched bool) {
	if folder.isAbsent {
		return a.kind == kindAbsent, false
	}
	if a.vouched && folder.settled && a.stamp == folder.stamp {
		return true, false
	}
	if *a = (answer{kind: a.kind}); folder.mayVouch() {
		if kind, ok := kindOfEntry(path); ok {
			a.stamp, a.vouched = folder.stamp, kind == a.kind
			return a.vouched, a.vouched
		}
	}
	kind, _, _ := stat(path)
	return kind == a.kind, false
}

// kindOfEntry fails for a link: what that leads to comes and goes without a change to its folder.
func kindOfEntry(path string) (found kind, ok bool) {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return kindAbsent, errors.Is(err, fs.ErrNotExist)
	case info.IsDir():
		return kindDir, true
	}
	return kindFile, info.Mode().IsRegular()
}
