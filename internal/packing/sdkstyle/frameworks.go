package sdkstyle

import (
	"cmp"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
)

// innerBuild is a project for one framework, and the items that it hands to the outer build.
type innerBuild struct {
	*sdkmodel.Project
	alias string

	output, symbols, content, sources, frameworkAssemblies, suppressed []*eval.Item
}

func (i *instance) listFrameworks() {
	only, _ := i.Global("TargetFramework")
	if only == "" {
		only = cmp.Or(i.Final("TargetFrameworks"), i.Get("TargetFramework"))
	}
	for _, alias := range ordinal.Distinct(eval.SplitList(only)) {
		i.AddItems("_TargetFrameworks", eval.NewItem(alias))
	}
}

func (d *description) walkFrameworks() {
	p := d.outer
	if p.Final("NuspecFile") != "" && !p.HasTargets() {
		return // Nobody would read the items.
	}
	hasContent := p.Final("TargetsForTfmSpecificContentInPackage") != ""
	for _, it := range p.Items("_TargetFrameworks") {
		inner := d.buildFramework(p, it.Include, hasContent)
		if p.Fail(inner.Err()); p.Err() != nil {
			return
		}
		d.frameworks = append(d.frameworks, inner)
		p.AddItems("_BuildOutputInPackage", inner.output...)
		p.AddItems("_PackageFiles", inner.content...)
		p.AddItems("_TargetPathsToSymbols", inner.symbols...)
		p.AddItems("_SourceFiles", inner.sources...)
		p.AddItems("_FrameworkAssemblyReferences", inner.frameworkAssemblies...)
		p.AddItems("_FrameworksWithSuppressedDependencies", inner.suppressed...)
	}
}

// buildFramework runs the inner builds of the project itself, or of one that is bundled.
func (d *description) buildFramework(of *project.Build, alias string, hasContent bool) *innerBuild {
	p := of.ForFramework(alias)
	inner := &innerBuild{Project: p, alias: alias}
	if p.Err() != nil {
		return inner
	}
	for _, file := range p.Files() {
		if _, isPending := p.Recorder().Pending(file); isPending {
			p.Fail(&eval.Unknown{At: diag.In(file), Construct: "an import that a target writes"})
		}
	}
	ofEvaluation := len(p.Warnings()) // The outer build has those too.
	i, hasOutput := d.shared.start(p, d), d.outer.Is("IncludeBuildOutput", "true")
	if hasOutput {
		inner.output = i.results("_GetBuildOutputFilesWithTfm", "BuildOutputInPackage")
	}
	if hasContent {
		inner.content = i.results("_GetTfmSpecificContentForPackage", "TfmSpecificPackageFileWithRecursiveDir")
	}
	if hasOutput {
		inner.symbols = i.results("_GetDebugSymbolsWithTfm", "_TargetPathsToSymbolsWithTfm")
	}
	if hasOutput && p.Is("IncludeBuildOutput", "true") || i.published != nil {
		d.assemblies = append(d.assemblies, assembly{eval.FullPath(p.Dir(), p.Get("TargetPath")), p})
	}
	// NuGet asks for the rest with another global property, which makes it another build.
	i = d.shared.start(p, d)
	p.Set("BuildProjectReferences", "false")
	if d.outer.Is("IncludeSource", "true") {
		inner.sources = i.results("SourceFilesProjectOutputGroup", "SourceFilesProjectOutputGroupOutput")
	}
	inner.frameworkAssemblies = i.results("_GetFrameworkAssemblyReferences", "TfmSpecificFrameworkAssemblyReferences")
	inner.suppressed = i.results("_GetFrameworksWithSuppressedDependencies", "_TfmWithDependenciesSuppressed")
	d.Diagnostics = append(d.Diagnostics, p.Warnings()[ofEvaluation:]...)
	return inner
}

func (i *instance) listSuppressed() {
	if i.Is("SuppressDependenciesWhenPacking", "true") {
		i.AddItems("_TfmWithDependenciesSuppressed", eval.NewItem(i.Get("TargetFramework")))
	}
}
