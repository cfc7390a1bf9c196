package engine

import (
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/filestat"
)

// spellings gives each project one path, though solutions and references name it in several letter cases.
// As in NuGet, the first spelling counts, and on Linux letter case tells projects apart. It is for one goroutine.
type spellings map[string]string

const pathsIgnoreCase = runtime.GOOS != "linux"

func (s spellings) of(path string) string {
	if !pathsIgnoreCase {
		return path
	}
	key := strings.ToLower(path)
	first, known := s[key]
	if !known {
		s[key] = path
	} else if first == path || filestat.IsSameFile(first, path) { // A volume may be case-sensitive.
		return first
	}
	return path
}

func (s spellings) ofAll(paths []string) []string {
	if pathsIgnoreCase {
		paths = slices.Clone(paths)
		for i, path := range paths {
			paths[i] = s.of(path)
		}
	}
	return paths
}

// applyTo respells all that a project references.
func (s spellings) applyTo(v *evaluated) {
	if v.references = s.ofAll(v.references); v.spec == nil || !pathsIgnoreCase {
		return
	}
	for _, t := range v.spec.Targets {
		seen, all := map[string]bool{}, t.Projects
		t.Projects = nil
		for _, reference := range all {
			if reference.Path = s.of(reference.Path); !seen[reference.Path] {
				seen[reference.Path], t.Projects = true, append(t.Projects, reference)
			}
		}
	}
}
