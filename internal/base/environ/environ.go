// Package environ holds environment variables as a value, so that one process can serve callers with different ones.
package environ

import (
	"path/filepath"
	"runtime"
	"strings"
)

// Env is a list of NAME=value pairs, as os.Environ gives. Of two with one name, the last counts.
type Env []string

// Get returns a variable's value, or "". Letter case counts except on Windows.
func (e Env) Get(name string) string {
	value, _ := e.find(name, runtime.GOOS == "windows")
	return value
}

// Fold looks a variable up in any letter case, as MSBuild does.
func (e Env) Fold(name string) (value string, ok bool) { return e.find(name, true) }

func (e Env) find(name string, fold bool) (string, bool) {
	for i := len(e) - 1; i >= 0; i-- {
		pair := e[i]
		if len(pair) <= len(name) || pair[len(name)] != '=' {
			continue
		}
		if key := pair[:len(name)]; key == name || fold && strings.EqualFold(key, name) {
			return pair[len(name)+1:], true
		}
	}
	return "", false
}

// CacheDir returns the folder for nugettask's own caches, or "" when the environment names none.
func (e Env) CacheDir() string {
	if dir := e.Get("NUGETTASK_CACHE"); filepath.IsAbs(dir) {
		return dir
	}
	base := e.Get("XDG_CACHE_HOME")
	switch {
	case runtime.GOOS == "windows":
		base = e.Get("LOCALAPPDATA")
	case filepath.IsAbs(base):
	case runtime.GOOS == "darwin":
		base = filepath.Join(e.Get("HOME"), "Library", "Caches")
	default:
		base = filepath.Join(e.Get("HOME"), ".cache")
	}
	if !filepath.IsAbs(base) {
		return ""
	}
	return filepath.Join(base, "nugettask")
}
