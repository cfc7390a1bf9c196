package sdkstyle

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
)

// contentTypes are the items that can be packed. Content is unless it says Pack="false", and the others if they say Pack="true".
const contentTypes = `Content Compile None EmbeddedResource ApplicationDefinition Page Resource SplashScreen DesignData
	DesignDataWithDesignTimeCreatableTypes CodeAnalysisDictionary AndroidAsset AndroidResource BundleResource`

// exactPathMetadata repeats a PackagePath that names the file itself, whatever its extension.
const exactPathMetadata = "NuGetTaskExactPath"

// listPackageFiles is the target _GetPackageFiles.
func (i *instance) listPackageFiles() {
	if i.UsesRazor() {
		needMSBuildIfOn(i.Project, "IncludeRazorContentInPack")
	}
	for itemType := range strings.FieldsSeq(contentTypes) {
		for _, it := range i.Items(itemType) {
			pack := i.Metadata(it, "Pack")
			isPage := i.UsesRazor() && oneOf(" .razor .cshtml ")(filepath.Ext(it.Include))
			switch {
			case itemType == "Content" && (isPage || strings.EqualFold(pack, "false")):
				i.AddItems("_PackageFilesToExclude", it)
			case itemType == "Content" || isTrue(pack):
				i.AddItems("_PackageFiles", it.With("BuildAction", cmp.Or(i.Metadata(it, "BuildAction"), itemType), ruleMetadata, itemType))
			}
		}
	}
}

// listFrameworkContent is the target _GetTfmSpecificContentForPackage.
func (i *instance) listFrameworkContent() {
	for _, it := range i.Items("TfmSpecificPackageFile") {
		i.AddItems("TfmSpecificPackageFileWithRecursiveDir",
			it.With("NuGetRecursiveDir", it.RecursiveDir(), ruleMetadata, cmp.Or(i.Metadata(it, ruleMetadata), "TfmSpecificPackageFile")))
	}
}

func (d *description) addContent(targets []*target) {
	p := d.outer
	excluded, taken := map[string]bool{}, map[string]bool{}
	for _, it := range p.Items("_PackageFilesToExclude") {
		excluded[eval.FullPath(p.Dir(), it.Include)] = true
	}
	for _, it := range p.Items("_PackageFiles") {
		if excluded[eval.FullPath(p.Dir(), it.Include)] {
			continue
		}
		action := cmp.Or(p.Metadata(it, "BuildAction"), "None")
		for _, place := range d.placesOf(it, action, targets) {
			f := projectfiles.Choose(p.Evaluation, it, cmp.Or(p.Metadata(it, ruleMetadata), "_PackageFiles"), place)
			d.Files, d.SymbolFiles = append(d.Files, f), append(d.SymbolFiles, f)
			if below, ok := strings.CutPrefix(place, "contentFiles/"); ok && !taken[strings.ToLower(place)] {
				taken[strings.ToLower(place)] = true
				d.Manifest.ContentFiles = append(d.Manifest.ContentFiles, nuspec.ContentRule{
					Include: below, BuildAction: action, Position: f.Position,
					CopyToOutput: p.Metadata(it, "PackageCopyToOutput"), Flatten: p.Metadata(it, "PackageFlatten"),
				}.Compiled())
			}
		}
	}
}

// placesOf returns the paths of an item in the package, with forward slashes.
func (d *description) placesOf(it *eval.Item, action string, targets []*target) (places []string) {
	p := d.outer
	name := filepath.Base(eval.Slashes(it.Include))
	add := func(parts ...string) {
		if place := path.Join(parts...); !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	if place := p.Metadata(it, exactPathMetadata); place != "" && place == p.Metadata(it, "PackagePath") {
		return []string{place}
	}
	if it.Has("PackagePath") {
		for _, given := range eval.SplitList(cmp.Or(strings.ReplaceAll(p.Metadata(it, "PackagePath"), `\`, "/"), "/")) {
			if extension := path.Ext(name); extension != "" && strings.EqualFold(extension, path.Ext(given)) {
				add(given)
			} else {
				add(given, filepath.ToSlash(cmp.Or(it.RecursiveDir(), p.Metadata(it, "NuGetRecursiveDir"))), name)
			}
		}
		return places
	}
	relative, language := filepath.ToSlash(projectfiles.Within(p.Evaluation, it.Include)), "any"
	if strings.EqualFold(action, "Compile") {
		language = "cs" // NuGet says so for every language.
	}
	for _, folder := range p.FinalList("ContentTargetFolders") {
		if folder = strings.ReplaceAll(folder, `\`, "/"); strings.TrimSuffix(folder, "/") != "contentFiles" {
			add(folder, relative)
			continue
		}
		for _, t := range targets {
			add(folder, language, t.framework.ShortName(), relative)
		}
	}
	return places
}
