package sdkstyle

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/restoring/assets"
)

// This file tells whether the last restore can be trusted. If a package's props and targets are not imported,
// nothing shows that they would change what is packed.

// assetsPath is "" if it is not known.
func assetsPath(p *sdkmodel.Project) string {
	for _, property := range [...]string{"RestoreOutputPath", "MSBuildProjectExtensionsPath"} {
		if folder := p.Peek(property); folder.Unknown == nil && folder.Text != "" {
			return filepath.Join(eval.FullPath(p.Dir(), p.Need(folder)), assets.FileName)
		}
	}
	return ""
}

// isNewerThanAssets passes over the files that restore itself writes or installs.
func (d *description) isNewerThanAssets(files ...string) bool {
	p := d.outer
	assets, err := p.Recorder().Stat(assetsPath(p.Project))
	return err != nil || slices.ContainsFunc(files, func(path string) bool {
		if packages := p.Peek("NuGetPackageRoot").Text; strings.Contains(path, ".nuget.g.") || packages != "" && strings.HasPrefix(path, packages) {
			return false
		}
		source, err := p.Recorder().Stat(path)
		return err == nil && source.Modified.After(assets.Modified)
	})
}

// checkImports fails if a file through which packages take part in the build is absent. MSBuild passes over those in silence.
func checkImports(p *sdkmodel.Project) error {
	rec := p.Recorder()
	for _, extension := range [...]string{".nuget.g.props", ".nuget.g.targets"} {
		path := filepath.Join(filepath.Dir(assetsPath(p)), filepath.Base(p.Path())+extension)
		data, err := rec.ReadFile(path)
		if err != nil {
			return diag.Errorf(diag.In(p.Path()), "NETSDK1004", "%s does not exist; restore the project first", path)
		}
		root, err := xmlfile.Parse(path, data)
		if err != nil {
			return err
		}
		for group := range root.Named("ImportGroup") {
			for _, element := range group.Children {
				if file := p.Fill(element.Attr("Project")); file.Unknown == nil && !rec.IsFile(eval.FullPath(p.Dir(), p.Need(file))) {
					return diag.Errorf(diag.In(p.Path()), "NETSDK1064", "%s is gone since the last restore; restore the project again", p.Need(file))
				}
			}
		}
	}
	return nil
}

// unrestoredPackage returns a package that the project references and its target lacks, or "".
// It must be the last use of the evaluation: unknown items fail that, but are no reason to fail the pack.
func unrestoredPackage(p *sdkmodel.Project, t *target) string {
	for _, it := range p.Items("PackageReference") {
		if !it.Has("IsImplicitlyDefined") && !slices.ContainsFunc(t.referenced, it.Is) {
			return it.Include
		}
	}
	return ""
}
