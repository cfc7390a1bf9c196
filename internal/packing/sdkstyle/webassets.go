package sdkstyle

import (
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// includeStaticWebAssets packs what the build of a Razor project has listed in its manifests, in place of the files that it came from.
func (d *description) includeStaticWebAssets() {
	p := d.outer
	built := webAssetsBuild(d)
	if built == nil || !isTrue(built.GetOr("StaticWebAssetsEnabled", "true")) {
		if built == nil {
			d.failIfWebAssets(&eval.Unknown{At: diag.In(p.Path()), Construct: "the static web assets of a framework before .NET 6"})
		}
		return
	}
	var build struct {
		Assets []struct{ OriginalItemSpec string }
	}
	var pack struct {
		Files []struct{ ID, PackagePath string }
	}
	read := func(property, name string, into any) (path string, exists bool) {
		path = eval.FullPath(p.Dir(), built.GetOr(property, built.Get("IntermediateOutputPath")+name))
		if p.Fail(built.Err()); !p.Recorder().IsFile(path) {
			return path, false
		}
		data, err := p.Recorder().ReadFile(path)
		if err == nil {
			err = jsonfile.Read(path, data, into)
		}
		p.Fail(err)
		return path, true
	}
	if path, exists := read("StaticWebAssetBuildManifestPath", "staticwebassets.build.json", &build); !exists {
		d.failIfWebAssets(notBuilt(p.Project, path, diag.In(p.Path())))
	}
	read("StaticWebAssetPackManifestPath", "staticwebassets.pack.json", &pack)
	isAsset := map[string]bool{}
	for _, asset := range build.Assets {
		isAsset[eval.FullPath(p.Dir(), asset.OriginalItemSpec)] = true
	}
	for _, itemType := range [...]string{"Content", "None"} {
		p.SetItems(itemType, slices.DeleteFunc(slices.Clone(p.Items(itemType)), func(it *eval.Item) bool { return isAsset[eval.FullPath(p.Dir(), it.Include)] }))
	}
	for _, f := range pack.Files {
		p.AddItems("Content", eval.NewItem(filepath.Clean(eval.Slashes(f.ID)), "PackagePath", f.PackagePath, "Pack", "true"))
	}
}

// webAssetsBuild returns the project for the first of its frameworks that writes today's manifests, or nil.
func webAssetsBuild(d *description) *sdkmodel.Project {
	p := d.outer
	isModern := func(f framework.Framework) bool { return f.IsNet5Era() && f.Version().Major >= 6 }
	if !p.Is("IsCrossTargetingBuild", "true") {
		if isModern(framework.Parse(p.Get("TargetFrameworkMoniker"))) {
			return p.Project
		}
		return nil
	}
	for _, alias := range ordinal.Distinct(eval.SplitList(p.Final("TargetFrameworks"))) {
		inner := p.ForFramework(alias)
		if p.Fail(inner.Err()); isModern(framework.Parse(inner.Get("TargetFrameworkMoniker"))) {
			return inner
		}
	}
	return nil
}

// failIfWebAssets is for a project without manifests, which is right as long as it has no files that they would list.
func (d *description) failIfWebAssets(err error) {
	const patterns = "wwwroot/**;**/*.razor.css;**/*.cshtml.css;**/*.razor.js;**/*.cshtml.js"
	if len(d.outer.Glob(patterns, "$(DefaultItemExcludes);$(DefaultExcludesInProjectFolder)")) > 0 {
		d.outer.Fail(err)
	}
}
