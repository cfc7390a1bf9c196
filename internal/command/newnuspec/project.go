package newnuspec

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	restoring "github.com/nugettask/nugettask/internal/restoring/engine"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// fromProject gives a manifest with tokens. If the project cannot be read, it has no dependencies and says so.
func fromProject(ctx context.Context, reads *inputs.Recorder, o Options, path string) *draft {
	d := &draft{
		path: strings.TrimSuffix(path, filepath.Ext(path)) + ".nuspec",
		id:   "$id$", version: "$version$", title: "$title$", author: "$author$", description: "$description$", copyright: "$copyright$",
	}
	options := project.Options{Dir: o.Dir, Config: nugetconfig.NewLoader(o.Env)}
	options.SDK.PackageSDKs = packagesdk.NewResolver(options.Config, restoring.SDKInstaller(ctx, restoring.Options{Dir: o.Dir, Env: o.Env}))
	var err error
	if list := packagesconfig.OfProject(reads, path); list != "" {
		err = d.addListed(reads, list)
	} else {
		err = d.addReferences(reads, options, path)
	}
	if err != nil {
		why := diag.From(err, diag.In(path))[0]
		d.notes = append(d.notes, diag.Warningf(why.Position, "", "add the dependencies to the manifest by hand: %s", why.Message))
	}
	options.GlobalProperties = map[string]string{"Configuration": "Release"}
	if p, err := project.NewBuilds(options).Evaluate(reads, path); err == nil && p.Err() == nil && !p.Classic {
		d.describeSDKProject(p)
	}
	return d
}

func (d *draft) addListed(reads *inputs.Recorder, path string) error {
	all, err := packagesconfig.Dependencies(reads, path)
	group := nuspec.Group[nuspec.Dependency]{Framework: framework.Any}
	for _, listed := range all {
		group.Items = append(group.Items, nuspec.Dependency{ID: listed.ID, Range: listed.Allowed})
	}
	if len(all) > 0 {
		d.dependencies = append(d.dependencies, group)
	}
	return err
}

func (d *draft) addReferences(reads *inputs.Recorder, options project.Options, path string) error {
	loader := project.NewLoader(options)
	loaded, err := loader.Load(path, reads)
	if err != nil || loaded.Spec == nil || loaded.Spec.Style != dgspec.PackageReference {
		return err
	}
	for _, t := range loaded.Spec.Targets {
		group := nuspec.Group[nuspec.Dependency]{Framework: t.Framework}
		for _, reference := range t.Projects {
			other, err := loader.Load(reference.Path, reads)
			if err != nil {
				return err
			}
			if other.Spec != nil && reference.Private != dgspec.AllAssets {
				group.Items = append(group.Items, nuspec.Dependency{ID: other.Spec.Name, Range: version.AtLeast(other.Spec.Version)})
			}
		}
		for _, p := range t.Dependencies {
			if p.Private != dgspec.AllAssets && !p.AutoReferenced {
				group.Items = append(group.Items, nuspec.Dependency{ID: p.ID, Range: cmp.Or(p.Range, version.All).WithoutStar()})
			}
		}
		d.dependencies = append(d.dependencies, group)
	}
	return nil
}

// describeSDKProject adds the built files. Such a project adds none to a manifest, and fills no tokens unless it is told to.
func (d *draft) describeSDKProject(p *project.Build) {
	d.title, d.copyright = "", ""
	for _, alias := range eval.SplitList(cmp.Or(p.Get("TargetFrameworks"), p.Get("TargetFramework"))) {
		inner := p.ForFramework(alias)
		target := framework.FromComponents(inner.Get("TargetFrameworkMoniker"), inner.Get("TargetPlatformMoniker"))
		if built := inner.Get("TargetPath"); inner.Err() == nil {
			d.addBuilt(p.Dir(), built, target)
		}
	}
	d.notes = append(d.notes, diag.Infof(diag.In(p.Path()), "To pack the manifest, add these properties to %s: <NuspecFile>%s</NuspecFile> "+
		"<NuspecProperties>id=%s;version=%s;author=%s;description=DESCRIPTION</NuspecProperties>",
		filepath.Base(p.Path()), filepath.Base(d.path), p.Get("PackageId"), p.Get("PackageVersion"), strings.ReplaceAll(p.Get("Authors"), ";", ",")))
}
