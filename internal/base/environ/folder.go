package environ

import (
	"cmp"
	"path/filepath"
	"runtime"
	"strings"
)

// WorkingFolder returns the path that dotnet would see if it were started in dir. Off Windows that has no links,
// whereas os.Getwd takes $PWD, which may. The paths in a restore's files, and so NuGet's hash of them, start from it.
func WorkingFolder(dir string) string {
	if runtime.GOOS == "windows" || !filepath.IsAbs(dir) {
		return dir
	}
	if physical, err := filepath.EvalSymlinks(dir); err == nil {
		return physical
	}
	return dir
}

// BaseOf returns the folder that a typed path is relative to. That is dir, except for a path such as D:a on Windows,
// where each other drive has a working folder of its own, in a variable named =D:.
func (e Env) BaseOf(dir, path string) string {
	if drive := filepath.VolumeName(path); drive != "" && !strings.EqualFold(drive, filepath.VolumeName(dir)) {
		return cmp.Or(e.Get("="+drive), dir)
	}
	return dir
}
