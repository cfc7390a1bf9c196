package engine

import (
	"os"
	"slices"
	"time"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// beginFollowed tells a watcher of the project, and reports whether it wants it resolved again.
func (j *job) beginFollowed() bool {
	if j.follower == nil {
		return false
	}
	sources := make([]*nugetconfig.Source, len(j.spec.Sources))
	for i, location := range j.spec.Sources {
		sources[i] = j.settings.Source(location)
	}
	return j.follower.Begin(j.path, j.spec.PackagesPath, nugetconfig.Folders(sources))
}

// replacedSince reports whether, under a watcher, a package was installed anew after the project's last restore.
// NuGet's own check takes one id and version for one content, which a library that is being worked on is not.
func (j *job) replacedSince(marker string, hashFiles []string) bool {
	if j.follower == nil {
		return false
	}
	restored := modified(marker)
	return slices.ContainsFunc(hashFiles, func(path string) bool {
		return j.installTimes.Get(path, func() time.Time { return modified(path) }).After(restored)
	})
}

func modified(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
