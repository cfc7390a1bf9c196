package nerdbank

import (
	"path/filepath"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// workingCopy is a folder on disk, below the root at which the search for version files ends.
type workingCopy struct {
	root, folder string
	release      release
}

func (w workingCopy) relative() string {
	path, err := filepath.Rel(w.root, w.folder)
	if err != nil || path == "." {
		return ""
	}
	return filepath.ToSlash(path)
}

// workingOptions returns those of the nearest version file on disk, or nil.
func (c *Calculator) workingOptions(r *inputs.Recorder, w workingCopy) (*options, error) {
	return c.working.Do(r, w, func(r *inputs.Recorder) (*options, error) {
		above := func() (*options, error) {
			parent := filepath.Dir(w.folder)
			if w.folder == w.root || parent == w.folder {
				return nil, nil
			}
			return c.workingOptions(r, workingCopy{w.root, parent, w.release})
		}
		for _, name := range []string{textName, jsonName} {
			path := filepath.Join(w.folder, name)
			if !r.IsFile(path) {
				continue
			}
			data, err := r.ReadFile(path)
			if err != nil {
				return nil, err
			}
			file := versionFile{path, w.relative(), data}
			if name == textName {
				return file.parseText()
			}
			return file.parseJSON(w.release, above)
		}
		return above()
	})
}
