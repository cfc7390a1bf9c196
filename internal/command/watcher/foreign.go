package watcher

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// withoutForeignRestores drops the changes that another restore has made, such as that of dotnet publish for some runtime.
// To undo them would break the build that follows it, and two watches would undo each other's without end.
// Such a restore shows in a new graph file.
func withoutForeignRestores(changed []string) []string {
	folders := map[string]bool{}
	var finished time.Time
	for _, path := range changed {
		if folder := filepath.Dir(path); strings.HasSuffix(path, ".nuget.dgspec.json") && exists(path) {
			folders[folder] = true
			if info, err := os.Stat(folder); err == nil && info.ModTime().After(finished) {
				finished = info.ModTime()
			}
		}
	}
	if len(folders) == 0 {
		return changed
	}
	return slices.DeleteFunc(changed, func(path string) bool {
		name := filepath.Base(path)
		info, err := os.Stat(path)
		switch {
		case name == "project.nuget.cache": // It is absent while the others are written.
			return folders[filepath.Dir(path)]
		case err != nil:
			return false
		case strings.HasSuffix(name, ".lock.json"):
			return info.ModTime().Sub(finished).Abs() < time.Second
		}
		return folders[filepath.Dir(path)] && (name == "project.assets.json" || strings.Contains(name, ".nuget."))
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
