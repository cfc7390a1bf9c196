package sdkstyle

import (
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// reference is what a referenced project says of itself.
type reference struct {
	notPackable bool
	version     version.Version // zero if the assets file is to say
	versionErr  error
	stale       bool
}

func (d *description) reference(path string) reference {
	found, err := d.shared.references.Do(d.outer.Recorder(), path, func(rec *inputs.Recorder) (r reference, err error) {
		p, err := d.shared.Builds.Evaluate(rec, path)
		if err != nil || p.Classic || !rec.IsFile(path) {
			return r, err
		}
		if r.notPackable = !isPackable(p.Project) && p.Err() == nil; p.Err() == nil {
			checkVersionTargets(p.Project)
			r.version = packageVersion(p.Project)
		}
		if r.versionErr = p.Err(); r.versionErr == nil {
			r.versionErr = checkImports(p.Project)
			r.stale = r.versionErr != nil
		}
		return r, nil
	})
	d.outer.Fail(err)
	d.Stale = d.Stale || found.stale
	return found
}
