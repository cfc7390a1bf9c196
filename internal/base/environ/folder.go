package environ

import (
	"path/filepath"
	"runtime"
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
