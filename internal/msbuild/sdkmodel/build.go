package sdkmodel

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// This file models where a build puts its files, and the defaults of pack. A restore seldom needs either, and is spared the work until it does.

// buildProperties are those of facts/properties.txt that are known when a project is evaluated for its build.
const buildProperties = `OutputPath IntermediateOutputPath PackageOutputPath NuspecOutputPath PlatformName AppendPlatformToOutputPath
	ArtifactsBinOutputName ArtifactsPackageOutputName ArtifactsPivots OutDir TargetDir TargetExt TargetFileName TargetPath
	ProjectExt ProjectFileName ProjectPath ConfigurationName DocumentationFile GenerateDocumentationFile DebugSymbols DebugType
	_DebugSymbolsProduced GenerateRuntimeConfigurationFiles ProjectRuntimeConfigFileName ProjectRuntimeConfigFilePath ProjectAssetsFile
	FrameworkPathOverride PackRelease PackageDescription BuildOutputTargetFolder SuppressDependenciesWhenPacking IncludeRazorContentInPack
	DefaultAllowedOutputExtensionsInPackageBuildOutputFolder AllowedOutputExtensionsInPackageBuildOutputFolder
	AllowedOutputExtensionsInSymbolsPackageBuildOutputFolder WarnOnPackingNonPackableProject SourceControlInformationFeatureSupported`

// buildLists are known for a build alone: item types of facts/items.txt, and lists of targets, which hold only those that users add.
const buildLists = `TargetsForTfmSpecificContentInPackage GenerateNuspecDependsOn PackDependsOn SourceControlManagerUrlTranslationTargets
	ResolveReferencesDependsOn ResolveAssemblyReferencesDependsOn PrepareForBuildDependsOn PrepareResourceNamesDependsOn
	AssignTargetPathsDependsOn BuiltProjectOutputGroupDependsOn DebugSymbolsProjectOutputGroupDependsOn
	DocumentationProjectOutputGroupDependsOn SatelliteDllsProjectOutputGroupDependsOn SourceFilesProjectOutputGroupDependsOn
	PrepareProjectReferencesDependsOn GetTargetPathDependsOn
	@IntermediateAssembly @BuiltProjectOutputGroupKeyOutput @DebugSymbolsProjectOutputGroupOutput @DocumentationProjectOutputGroupOutput
	@DocFileItem @FinalDocFile`

var (
	fullFacts  = sync.OnceValue(func() *eval.Presets { return facts().Without(strings.Fields(buildProperties)) })
	buildFacts = sync.OnceValue(func() *eval.Presets { return facts().Without(strings.Fields(buildProperties + " " + buildLists)) })
)

// EvaluateInFull is Evaluate for a restore that also knows the date and buildProperties.
func (s *SDK) EvaluateInFull(rec *inputs.Recorder, path string, globals []eval.Property) *Project {
	p := &Project{sdk: s, building: true}
	s.engine.Evaluate(eval.Request{
		Path: path, Globals: globals, Toolset: (*toolset)(p), Presets: fullFacts(), Recorder: rec, SkipBadImports: true, KnowsDate: true,
	})
	return p
}

// EvaluateBuild evaluates a project as its build does: with the files that packages bring.
func (s *SDK) EvaluateBuild(rec *inputs.Recorder, path string, globals []eval.Property, skipBadImports bool) *Project {
	p := &Project{sdk: s, building: true}
	s.engine.Evaluate(eval.Request{
		Path: path, Globals: globals, Toolset: (*toolset)(p), Presets: buildFacts(), Recorder: rec, SkipBadImports: skipBadImports, KnowsDate: true,
	})
	return p
}

// UsesSDK reports whether the project has imported Microsoft.NET.Sdk.
func (p *Project) UsesSDK() bool { return p.hasSDKProps }

// UsesRazor reports whether the project has imported the SDK for Razor, as those for the web and for Blazor do.
func (p *Project) UsesRazor() bool { return p.family&razor != 0 }

// SDKAtLeast reports whether the project's SDK is this feature band or a later one.
func (p *Project) SDKAtLeast(major, band int) bool { return p.sdk.atLeast(major, band) }

// derive sets properties from others. If one of those is not known, neither are they, and evaluation goes on.
func (p *Project) derive(from, to string, set func()) {
	for name := range strings.FieldsSeq(from) {
		if value := p.Peek(name); value.Unknown != nil {
			for name := range strings.FieldsSeq(to) {
				p.SetValue(name, value)
			}
			return
		}
	}
	set()
}

// buildStart comes before the first line of an SDK-style project.
func (p *Project) buildStart() {
	if !p.building {
		return
	}
	p.Default("PackRelease", "true")
	p.Set("TargetsForTfmSpecificContentInPackage", "$(TargetsForTfmSpecificContentInPackage);_PackProjectToolValidation")
	if p.Is("Configuration", "Debug") {
		p.Default("DebugSymbols", "true")
	}
	p.Default("DebugType", "portable")
	p.Default("DebugSymbols", "false")
	if p.family&(web|blazor) != 0 {
		p.Default("WarnOnPackingNonPackableProject", "true")
	}
}

// buildFolders comes after the last line of an SDK-style project, and before Directory.Build.targets.
func (p *Project) buildFolders(outer bool) {
	if !p.building {
		return
	}
	const from = `Configuration Platform PlatformName RuntimeIdentifier ArtifactsPivots AppendPlatformToOutputPath
		AppendTargetFrameworkToOutputPath AppendRuntimeIdentifierToOutputPath`
	p.derive(from, "OutputPath IntermediateOutputPath PackageOutputPath", func() {
		p.Default("PlatformName", "$(Platform)")
		p.Default("AppendPlatformToOutputPath", strconv.FormatBool(!p.Is("PlatformName", "AnyCPU")))
		if p.on("UseArtifactsOutput") {
			p.artifactsFolders()
		} else {
			p.plainFolders(outer)
		}
	})
	if p.Set("SourceControlInformationFeatureSupported", "true"); outer {
		return
	}
	if p.isCore(0, 0) || p.Is("TargetFrameworkIdentifier", netStandard) {
		p.Default("TargetExt", ".dll")
	}
	p.derive("GenerateDocumentationFile DocumentationFile", "DocumentationFile", func() {
		if !p.empty("DocumentationFile") {
			p.Default("GenerateDocumentationFile", "true")
		}
		if p.Default("GenerateDocumentationFile", "false"); p.on("GenerateDocumentationFile") {
			p.Default("DocumentationFile", "$(IntermediateOutputPath)$(AssemblyName).xml")
		} else {
			p.Set("DocumentationFile", "")
		}
	})
}

func (p *Project) defaultFolders(below string) {
	p.Default("OutputPath", "$(BaseOutputPath)"+below+slash)
	p.Default("IntermediateOutputPath", "$(BaseIntermediateOutputPath)"+below+slash)
	p.endWithSlash("OutputPath")
	p.endWithSlash("IntermediateOutputPath")
}

func (p *Project) configurationFolder() string {
	if p.Is("PlatformName", "AnyCPU") || p.Is("AppendPlatformToOutputPath", "false") {
		return "$(Configuration)"
	}
	return "$(PlatformName)" + slash + "$(Configuration)"
}

func (p *Project) plainFolders(outer bool) {
	p.defaultFolders(p.configurationFolder())
	if p.Default("PackageOutputPath", "$(OutputPath)"); outer {
		return
	}
	var below string
	if p.on("AppendTargetFrameworkToOutputPath") && !p.empty("TargetFramework") {
		below = strings.ToLower(p.Peek("TargetFramework").Text) + slash
	}
	if p.namesRuntime() {
		below += "$(RuntimeIdentifier)" + slash
	}
	p.Set("OutputPath", "$(OutputPath)"+below)
	p.Set("IntermediateOutputPath", "$(IntermediateOutputPath)"+below)
}

// namesRuntime reports whether the output folder names the runtime. The one that .NET Framework programs get by default does not count.
func (p *Project) namesRuntime() bool {
	_, isGlobal := p.Global("RuntimeIdentifier")
	isDefault := !isGlobal && p.Where("RuntimeIdentifier").Line == 0 && p.Is("TargetFrameworkIdentifier", netFramework)
	return !p.empty("RuntimeIdentifier") && !isDefault && !p.Is("AppendRuntimeIdentifierToOutputPath", "false")
}

func (p *Project) artifactsFolders() {
	configuration := strings.ToLower(p.Peek("Configuration").Text)
	pivots := configuration
	if !p.empty("TargetFrameworks") && !p.empty("TargetFramework") {
		pivots += "_" + p.Peek("TargetFramework").Text
	}
	if p.namesRuntime() {
		pivots += "_" + p.Peek("RuntimeIdentifier").Text
	}
	p.Default("ArtifactsPivots", strings.ToLower(pivots))
	p.Default("ArtifactsBinOutputName", "bin")
	p.Default("ArtifactsPackageOutputName", "package")
	if p.Peek("BaseOutputPath") == p.Fill(p.artifactsFolder("bin")) {
		p.Set("BaseOutputPath", p.artifactsFolder("$(ArtifactsBinOutputName)"))
	}
	p.endWithSlash("BaseOutputPath")
	p.defaultFolders("$(ArtifactsPivots)")
	p.Default("PackageOutputPath", "$(ArtifactsPath)"+slash+"$(ArtifactsPackageOutputName)"+slash+configuration+slash)
}

// buildTarget is what Microsoft.Common.targets says of the file that a build makes.
func (p *Project) buildTarget() {
	if !p.building {
		return
	}
	if !p.hasSDKTargets {
		p.derive("Platform PlatformName", "OutputPath IntermediateOutputPath", func() {
			p.Default("PlatformName", "$(Platform)")
			p.defaultFolders(p.configurationFolder())
		})
		if p.Is("Configuration", "Debug") && p.Peek("DebugType") == (eval.Value{}) {
			p.Default("DebugSymbols", "true")
		}
	}
	p.Default("ConfigurationName", "$(Configuration)")
	p.Default("ProjectFileName", "$(MSBuildProjectFile)")
	p.Default("ProjectExt", "$(MSBuildProjectExtension)")
	p.Default("ProjectPath", "$(MSBuildProjectFullPath)")
	p.derive("OutputType", "TargetExt", func() { p.Default("TargetExt", extensionOf(p.Get("OutputType"))) })
	p.Default("TargetFileName", "$(TargetName)$(TargetExt)")
	p.derive("OutDir OutputPath GenerateProjectSpecificOutputFolder ProjectName", "TargetDir", func() {
		wasGiven := !p.empty("OutDir")
		p.Default("OutDir", "$(OutputPath)")
		if p.endWithSlash("OutDir"); wasGiven && p.on("GenerateProjectSpecificOutputFolder") {
			p.Set("OutDir", "$(OutDir)$(ProjectName)"+slash)
		}
		p.SetText("TargetDir", eval.FullPath(p.Dir(), p.Get("OutDir")))
	})
	p.Default("TargetPath", "$(TargetDir)$(TargetFileName)")
	p.derive("DebugType DebugSymbols", "_DebugSymbolsProduced", func() {
		kind := strings.ToLower(p.Get("DebugType"))
		p.Set("_DebugSymbolsProduced", "false")
		if slices.Contains([]string{"portable", "full", "pdbonly"}, kind) || p.on("DebugSymbols") && kind != "none" && kind != "embedded" {
			p.Set("_DebugSymbolsProduced", "true")
		}
	})
	p.PlanAll(outputItems)
	p.DefineToolsetTargets(eval.BuildTargets)
}

func extensionOf(outputType string) string {
	switch strings.ToLower(outputType) {
	case "library":
		return ".dll"
	case "module":
		return ".netmodule"
	case "winmdobj":
		return ".winmdobj"
	}
	return ".exe"
}

// buildEnd comes after Directory.Build.targets.
func (p *Project) buildEnd(outer bool) {
	if !p.building {
		return
	}
	if !outer {
		p.derive("HasRuntimeOutput EnableComHosting EnableDynamicLoading", "GenerateRuntimeConfigurationFiles", func() {
			if p.isCore(0, 0) && (p.on("HasRuntimeOutput") || p.on("EnableComHosting") || p.on("EnableDynamicLoading")) {
				p.Default("GenerateRuntimeConfigurationFiles", "true")
			}
		})
		p.Default("ProjectRuntimeConfigFileName", "$(AssemblyName).runtimeconfig.json")
		p.Default("ProjectRuntimeConfigFilePath", "$(TargetDir)$(ProjectRuntimeConfigFileName)")
		p.Default("ProjectAssetsFile", "$(MSBuildProjectExtensionsPath)project.assets.json")
	}
	p.Default("PackageDescription", "$(Description)")
	p.Default("PackageDescription", "Package Description")
	p.derive("IsTool", "BuildOutputTargetFolder", func() {
		if p.on("IsTool") {
			p.Default("BuildOutputTargetFolder", "tools")
		}
	})
	p.Default("BuildOutputTargetFolder", "lib")
	const allowed = "AllowedOutputExtensionsInPackageBuildOutputFolder"
	p.Default("Default"+allowed, ".dll;.exe;.winmd;.json;.pri;.xml")
	p.Set(allowed, "$(Default"+allowed+");$("+allowed+")")
	p.Set("AllowedOutputExtensionsInSymbolsPackageBuildOutputFolder",
		".pdb;.mdb;$("+allowed+");$(AllowedOutputExtensionsInSymbolsPackageBuildOutputFolder)")
	p.Default("NuspecOutputPath", "$(BaseIntermediateOutputPath)$(Configuration)"+slash)
	if p.mayBeOn("PackAsTool") {
		p.Set("TargetsForTfmSpecificContentInPackage", "$(TargetsForTfmSpecificContentInPackage);PackTool")
	}
	if !outer && p.on("PackAsTool") {
		p.Set("SuppressDependenciesWhenPacking", "true")
	}
	p.Default("SuppressDependenciesWhenPacking", "false")
	p.Default("WarnOnPackingNonPackableProject", "false")
	p.Set("GenerateNuspecDependsOn", "_LoadPackInputItems;_GetTargetFrameworksOutput;_WalkEachTargetPerFramework;_GetPackageFiles;$(GenerateNuspecDependsOn)")
	if p.UsesRazor() {
		p.Set("GenerateNuspecDependsOn", "ResolveRazorGenerateInputs;IncludeStaticWebAssetsPackItems;$(GenerateNuspecDependsOn)")
	}
	p.Set("PackDependsOn", "$(BeforePack);_IntermediatePack;GenerateNuspec;$(PackDependsOn)")
}
