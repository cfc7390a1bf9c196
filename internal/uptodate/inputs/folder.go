package inputs

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"time"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

// On Windows a folder may be on FAT, which leaves its date alone when names come and go.
const foldersHaveStamps = runtime.GOOS != "windows"

// stampFollowsNames reports whether a folder's stamp changes whenever a name comes or goes in it.
// On a mounted bucket or a host's shared folder it may not. Each file system is asked once.
func (d *Disk) stampFollowsNames(folder string, device uint64) bool {
	return d.isLocal.Get(device, func() bool { return filestat.IsLocal(folder) })
}

// folder is a folder as a check finds it. Most inputs are files that were looked for and absent, several in each folder.
// A folder's stamp changes when a name comes or goes, so while it is unchanged, those files need no look of their own.
type folder struct {
	path     string
	isAbsent bool
	stamp    stamp
	reliable bool // whether stamp is old enough that the next change must alter it
	device   uint64
}

func statFolder(path string, now time.Time) *folder {
	if !foldersHaveStamps {
		return &folder{path: path}
	}
	kind, info, _ := stat(path)
	stamp := stampOf(info)
	return &folder{path: path, isAbsent: kind != kindDir, stamp: stamp, reliable: kind == kindDir && stamp.isReliable(now), device: info.Device}
}

// compareKind reports whether a path in the folder is still of the kind in s. If s has the folder's stamp, it is.
// Otherwise it looks at the path, and renewed says that it has put the folder's stamp in s for the next time.
func (f *folder) compareKind(s *state, path string, d *Disk) (same, renewed bool) {
	if f.isAbsent {
		return s.kind == kindAbsent, false
	}
	if s.stampIsOfFolder && f.reliable && s.stamp == f.stamp {
		return true, false
	}
	if *s = (state{kind: s.kind}); f.reliable && d.stampFollowsNames(f.path, f.device) {
		if kind, ok := kindUnlessLink(path); ok {
			same = kind == s.kind
			s.stamp, s.stampIsOfFolder = f.stamp, same
			return same, same
		}
	}
	return s.compare(query{askKind, path}, d)
}

// kindUnlessLink fails for a link: what that leads to comes and goes without a change to the link's folder.
func kindUnlessLink(path string) (found kind, ok bool) {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return kindAbsent, errors.Is(err, fs.ErrNotExist)
	case info.IsDir():
		return kindDir, true
	}
	return kindFile, info.Mode().IsRegular()
}
