package sdkstyle

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// toolTargets lists the SDK's targets for PackAsTool, which packs what dotnet publish would copy. We copy nothing.
func toolTargets() []packTarget {
	return definedIn(eval.SDKTargets, append(places(`_PackProjectToolValidation _PreventProjectReferencesFromBuilding PrepareForPublish GeneratePublishDependencyFile
		_ResolveCopyLocalAssetsForPublish DefaultCopyToPublishDirectoryMetadata CopyFilesToPublishDirectory PublishItemsOutputGroup`), []packTarget{
		{Name: "PackTool", If: func(i *instance) bool { return i.Is("PackAsTool", "true") }, Do: (*instance).packTool,
			DependsOn: "_PackToolValidation GenerateToolsSettingsFileFromBuildProperty BuildOnlySettings _PreventProjectReferencesFromBuilding " +
				"ResolveReferences PrepareResourceNames ComputeIntermediateSatelliteAssemblies PrepareForPublish " +
				"ComputeAndCopyFilesToPublishDirectory PublishItemsOutputGroup"},
		{Name: "_PackToolValidation", Do: (*instance).checkTool},
		{Name: "GenerateToolsSettingsFileFromBuildProperty", Do: (*instance).writeToolSettings},
		{Name: "ComputeAndCopyFilesToPublishDirectory", DependsOn: "ComputeFilesToPublish CopyFilesToPublishDirectory"},
		{Name: "ComputeFilesToPublish", DependsOn: "PrepareForPublish ComputeResolvedFilesToPublishList GeneratePublishDependencyFile"},
		{Name: "ComputeResolvedFilesToPublishList", Do: (*instance).listOwnFilesToPublish,
			DependsOn: "_ComputeResolvedCopyLocalPublishAssets _ComputeCopyToPublishDirectoryItems"},
		{Name: "_ComputeResolvedCopyLocalPublishAssets", DependsOn: "_ResolveCopyLocalAssetsForPublish", Do: (*instance).listReferencesToPublish},
		{Name: "_ComputeCopyToPublishDirectoryItems", DependsOn: "GetCopyToPublishDirectoryItems", Do: (*instance).listContentToPublish},
		{Name: "GetCopyToPublishDirectoryItems", DependsOn: "AssignTargetPaths DefaultCopyToPublishDirectoryMetadata", Do: (*instance).findContentToPublish},
	}...))
}

// setToolPackageType is for the outer build. Since SDK 10, a tool keeps the project's own types as well.
func setToolPackageType(p *sdkmodel.Project) {
	if !p.Is("PackAsTool", "true") {
		return
	}
	if p.Default("PackageType", "DotnetTool"); p.SDKAtLeast(10, 100) && !slices.ContainsFunc(eval.SplitList(p.Final("PackageType")), oneOf(" dotnettool ")) {
		p.Set("PackageType", "DotnetTool;$(PackageType)")
	}
}

// checkTool leaves to MSBuild the tools that are compiled again, or made for each runtime.
func (i *instance) checkTool() {
	needMSBuild := func(property string) {
		i.Fail(&eval.Unknown{At: i.Where(property), Construct: "PackAsTool together with " + property})
	}
	const others = `RuntimeIdentifier ToolPackageRuntimeIdentifiers PackAsToolShimRuntimeIdentifiers ToolCommandRunner SelfContained PublishSelfContained
		PublishAot PublishTrimmed PublishSingleFile PublishReadyToRun PreserveCompilationContext PreserveStoreLayout TargetManifestFiles`
	for property := range strings.FieldsSeq(others) {
		if !strings.EqualFold(i.GetOr(property, "false"), "false") {
			needMSBuild(property)
		}
	}
	for _, property := range [...]string{"IsPublishable", "GenerateDependencyFile", "GenerateRuntimeConfigurationFiles", "CopyLocalLockFileAssemblies"} {
		if !isTrue(i.GetOr(property, "true")) {
			needMSBuild(property)
		}
	}
	for _, hook := range i.HooksWhere(oneOf(" packtoolimplementation setpacktoolproperties _computeresolvedfilestopublishtypes ")) {
		i.Fail(&eval.Unknown{At: hook.At, Construct: "PackAsTool together with the target " + hook.Name})
	}
	switch {
	case !i.Is("TargetFrameworkIdentifier", framework.NetCoreApp):
		i.Fail(diag.Errorf(i.Where("PackAsTool"), "NETSDK1054", "a tool cannot target %s; use .NET, such as net8.0", i.Get("TargetFramework")))
	case strings.Contains(i.Get("TargetFramework"), "-"):
		i.Fail(diag.Errorf(i.Where("PackAsTool"), "NETSDK1146", "a tool cannot target a platform, as %s does", i.Get("TargetFramework")))
	case !i.Is("HasRuntimeOutput", "true"):
		needMSBuild("OutputType")
	case i.SDKAtLeast(10, 100) && i.Get("RuntimeIdentifiers") != "":
		needMSBuild("RuntimeIdentifiers")
	case i.UsesRazor():
		i.Fail(&eval.Unknown{At: i.Where("PackAsTool"), Construct: "PackAsTool together with static web assets"})
	}
}

func (i *instance) toolSettingsFile() string {
	return eval.FullPath(i.Dir(), i.Get("IntermediateOutputPath")+"DotnetToolSettings.xml")
}

func (i *instance) writeToolSettings() {
	command, entryPoint := i.GetOr("ToolCommandName", i.Get("TargetName")), i.GetOr("ToolEntryPoint", i.Get("TargetFileName"))
	i.Recorder().WriteLater(i.toolSettingsFile(), []byte(strings.Join([]string{
		"\uFEFF" + `<?xml version="1.0" encoding="utf-8"?>`,
		`<DotNetCliTool Version="1">`,
		`  <Commands>`,
		`    <Command Name="` + xmlfile.EscapeAttr(command) + `" EntryPoint="` + xmlfile.EscapeAttr(entryPoint) + `" Runner="dotnet" />`,
		`  </Commands>`,
		`</DotNetCliTool>`,
	}, textfile.NewLine())))
}

func (i *instance) packTool() {
	folder := path.Join("tools", framework.Parse(i.Get("TargetFrameworkMoniker")).ShortName(), "any")
	sources := map[string]string{}
	for _, it := range append(i.Items("ResolvedFileToPublish"), eval.NewItem(i.toolSettingsFile(), "RelativePath", "DotnetToolSettings.xml")) {
		source, at := eval.FullPath(i.Dir(), it.Include), cmp.Or(it.At, diag.In(i.Path()))
		place := path.Join(folder, filepath.ToSlash(eval.Slashes(i.Metadata(it, "RelativePath"))))
		switch first, taken := sources[strings.ToLower(place)]; {
		case !strings.HasPrefix(place, folder+"/") || taken && first != source:
			i.Fail(&eval.Unknown{At: at, Construct: "where PackAsTool puts " + source})
		case !i.Recorder().IsFile(source):
			i.Fail(notBuilt(i.Project, source, at))
		case !taken:
			sources[strings.ToLower(place)] = source
			packed := eval.NewItem(source, "PackagePath", place, exactPathMetadata, place, ruleMetadata, "ResolvedFileToPublish")
			packed.At = it.At
			i.AddItems("TfmSpecificPackageFile", packed)
		}
	}
}
