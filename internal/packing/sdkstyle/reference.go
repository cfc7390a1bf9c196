package sdkstyle

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// reference is what a referenced project says of itself.
type reference struct {
	notPackable bool
	version     string // empty if the assets file is to say
	versionErr  error
	stale       bool
}

func (d *description) reference(path string) reference {
	found, err := d.shared.references.Do(d.outer.Recorder(), path, func(rec *inputs.Recorder) (r reference, err error) {
		p, err := d.shared.Builds.Evaluate(rec, path)
		if err != nil || p.Classic || !rec.IsFile(path) {
			return r, err
		}
		if r.notPackable = !d.shared.isPackable(p.Project) && p.Err() == nil; p.Err() == nil {
			for _, it := range d.shared.start(p.Project, nil).results("_GetProjectVersion", "_ProjectPathWithVersion") {
				r.version = p.Metadata(it, "ProjectVersion")
			}
		}
		if r.versionErr = p.Err(); r.versionErr == nil {
			r.versionErr = checkImports(p.Project)
			r.stale = r.versionErr != nil
		}
		return r, nil
	})
	d.outer.Fail(err)
	return found
}

// listVersion is the target _GetProjectVersion.
func (i *instance) listVersion() {
	i.AddItems("_ProjectPathWithVersion", eval.NewItem(i.Path(), "ProjectVersion", cmp.Or(i.Final("PackageVersion"), "1.0.0")))
}

// listReferenceVersions is the target _GetProjectReferenceVersions. A version that cannot be had fails only what reads it.
func (d *description) listReferenceVersions() {
	if d.ownAssets() == nil {
		return
	}
	var paths []string
	for _, t := range d.assets.targets {
		for _, found := range t.dependencies {
			if found.project != "" && !slices.Contains(paths, found.project) {
				paths = append(paths, found.project)
			}
		}
	}
	for _, path := range paths {
		it := eval.NewItem(path, "MSBuildSourceProjectFile", path, "OriginalItemSpec", path)
		if r := d.reference(path); r.versionErr != nil {
			unknown := &eval.Unknown{At: diag.In(path), Construct: "the version of a referenced project"}
			d.outer.AddItems("_ProjectReferencesWithVersions", it.WithValue("ProjectVersion", eval.Value{Unknown: unknown}))
		} else if r.version != "" {
			d.outer.AddItems("_ProjectReferencesWithVersions", it.With("ProjectVersion", r.version))
		}
	}
}
