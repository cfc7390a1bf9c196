package nugetconfig

import (
	"slices"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// LoadListed returns the settings of the files that a project's spec lists, closest first.
func (l *Loader) LoadListed(r *inputs.Recorder, paths []string) (*Settings, error) {
	outer, _ := l.outer.Do(r, false, func(r *inputs.Recorder) ([]*file, error) { return l.outerFiles(r, false) })
	chain := make([]*file, len(paths))
	for i, path := range paths {
		// The outer chain knows which files are machine-wide, and supplies the default for an absent user file.
		if at := slices.IndexFunc(outer, func(f *file) bool { return f != nil && f.path == path }); at >= 0 {
			chain[i] = outer[at]
			continue
		}
		var err error
		if chain[i], err = l.read(r, path); err != nil {
			return nil, err
		}
	}
	return l.merged(r, chain)
}
