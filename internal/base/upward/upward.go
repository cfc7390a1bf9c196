// Package upward goes from a folder to the top of its disk, as the search for global.json or Directory.Build.props does.
package upward

import (
	"iter"
	"path/filepath"
)

// From yields a path and then each folder above it. The root comes last.
func From(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for at := path; yield(at); {
			parent := filepath.Dir(at)
			if parent == at {
				return
			}
			at = parent
		}
	}
}
