package sdkmodel

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

const (
	netCore      = framework.NetCoreApp
	netStandard  = framework.NetStandard
	netFramework = framework.NetFramework
)

// numbers reads a version such as v4.7.2. What is no version is 0.0.
func numbers(text string) framework.Version {
	text, _, _ = strings.Cut(text, "-")
	v, _ := framework.ParseVersion(text)
	return v
}

// targets reports whether the project targets a family of frameworks, from a version on.
func targets(e *eval.Evaluation, identifier string, major, minor int) bool {
	return e.Is("TargetFrameworkIdentifier", identifier) &&
		numbers(e.Get("TargetFrameworkVersion")).Compare(framework.Version{Major: major, Minor: minor}) >= 0
}

func (p *Project) isCore(major, minor int) bool { return targets(p.Evaluation, netCore, major, minor) }

// sdkTargets is Sdk.targets: all that comes after the last line of an SDK-style project.
// A project with several frameworks is evaluated once as a whole (outer), and then for each framework (inner).
func (p *Project) sdkTargets() {
	if p.hasSDKTargets {
		return
	}
	p.hasSDKTargets = true
	if !p.hasSDKProps {
		p.needMSBuild(p.Where(""), "Sdk.targets without Sdk.props")
	}
	p.importFrom("BeforeMicrosoftNETSdkTargets")
	outer := !p.empty("TargetFrameworks") && p.empty("TargetFramework")
	if outer {
		p.Set("IsCrossTargetingBuild", "true")
	}
	if p.family&windowsDesktop != 0 {
		p.Default("ImportWindowsDesktopTargets", "true")
	}
	p.assemblyInfo()
	p.Activate(facts().sdkTargets)
	if outer {
		p.outputPaths()
	} else {
		p.beforeCommon()
	}
	p.buildFolders(outer)
	if p.empty("LanguageTargets") {
		p.languageTargets(p.language())
	} else {
		p.importFrom("LanguageTargets")
	}
	p.refreshExecutable()
	if outer {
		p.Activate(facts().outerEnd)
	} else {
		p.afterCommon()
		p.DefineToolsetTargets(eval.SDKTargets)
	}
	p.Plan("PackageDownload", baselinePackage)
	p.packDefaults(outer)
	p.buildEnd(outer)
	p.DefineToolsetTargets(eval.PackTargets)
	p.Activate(facts().end)
	p.Define(endDefinitions)
	if p.mayBeOn("PackAsTool") {
		p.Activate(facts().tool)
	}
	if p.family&worker != 0 {
		p.Default("EnableDefaultContentItems", "true")
	}
	if p.family&(web|worker|blazor) != 0 {
		p.Activate(facts().publishEnd)
		p.makeFull("BaseIntermediateOutputPath")
	}
	if p.family&(razor|worker) != 0 {
		p.Activate(facts().webEnd)
	}
}

var endDefinitions = []eval.Definition{
	{Type: "BuildOutputInPackage", Metadata: []string{"TargetFramework", "$(TargetFramework)"}},
	{Type: "ResolvedFileToPublish", Metadata: []string{"CopyToPublishDirectory", "Always"}},
	{Type: "TargetPathWithTargetPlatformMoniker", Metadata: []string{
		"TargetFrameworkIdentifier", "$(TargetFrameworkIdentifier)", "TargetFrameworkVersion", "$(_TargetFrameworkVersionWithoutV)",
	}},
}

func (p *Project) packDefaults(outer bool) {
	p.Default("PackageId", "$(AssemblyName)")
	p.Default("PackageVersion", "$(Version)")
	switch isTest := p.Peek("IsTestProject"); {
	case isTest.Unknown != nil:
		p.Default("IsPackable", "$(IsTestProject)")
	case p.on("IsTestProject"):
		p.Default("IsPackable", "false")
	}
	p.Default("IsPackable", "true")
	if !outer && p.on("PackAsTool") {
		p.Set("IncludeBuildOutput", "false")
		p.Set("EnablePackageValidation", "false")
		if !p.sdk.atLeast(10, 100) { // Later, a target sets it.
			p.Default("PackageType", "DotnetTool")
		}
	}
	p.Default("IncludeBuildOutput", "true")
	if !outer && !p.empty("TargetFrameworks") {
		p.Set("IsInnerBuild", "true")
	}
	p.Default("RestoreOutputPath", "$(MSBuildProjectExtensionsPath)")
}

func (p *Project) assemblyInfo() {
	if p.Peek("Version") == (eval.Value{}) {
		p.Default("VersionPrefix", "1.0.0")
		if p.Peek("VersionSuffix") == (eval.Value{}) {
			p.Set("Version", "$(VersionPrefix)")
		} else {
			p.Set("Version", "$(VersionPrefix)-$(VersionSuffix)")
		}
	}
	p.Default("Authors", "$(AssemblyName)")
	p.Default("Company", "$(Authors)")
	p.Default("AssemblyTitle", "$(AssemblyName)")
	p.Default("Product", "$(AssemblyName)")
	p.Default("Configuration", "Debug")
	p.Default("Platform", "AnyCPU")
}

func (p *Project) isExecutable() bool {
	return p.Is("OutputType", "Exe") || p.Is("OutputType", "WinExe")
}

// refreshExecutable comes before Directory.Build.targets and again after it, since test packages change OutputType.
func (p *Project) refreshExecutable() {
	p.derive("OutputType", "_IsExecutable", func() {
		if p.isExecutable() {
			p.Set("_IsExecutable", "true")
		}
	})
	if p.on("_UsingDefaultForHasRuntimeOutput") {
		p.Set("HasRuntimeOutput", "$(_IsExecutable)")
	}
}

func (p *Project) beforeCommon() {
	if p.Peek("HasRuntimeOutput") == (eval.Value{}) {
		p.Set("_UsingDefaultForHasRuntimeOutput", "true")
	}
	p.refreshExecutable()
	if !p.empty("PublishProfile") || !p.empty("PublishProfileFullPath") {
		p.publishProfile()
	}
	p.importFrom("BeforeTargetFrameworkInferenceTargets")
	p.inferFramework()
	p.importFrom("AfterTargetFrameworkInferenceTargets")
	p.refuseWorkloads()
	p.outputPaths()
	p.inferRuntime()
	p.offlineFolders()
	if p.isCore(2, 0) || targets(p.Evaluation, netStandard, 2, 0) {
		if !p.on("DisableImplicitAssetTargetFallback") {
			p.Set("AssetTargetFallback", "$(AssetTargetFallback);net461;net462;net47;net471;net472;net48;net481")
		}
	}
	p.Plan(implicitAssemblies, frameworkAssemblies)
	p.Plan("Reference", assemblyReferences)
	if p.language() == visualBasic {
		p.Default("AppDesignerFolder", "My Project")
	}
	p.ownPublishDir = p.Peek("PublishDir")
	p.Activate(facts().innerTargets)
}

// publishProfile imports the profile that the project or the command line names.
func (p *Project) publishProfile() {
	path := p.Get("PublishProfileFullPath")
	if path == "" {
		folder, name := "Properties", filepath.Base(eval.Slashes(p.Get("PublishProfile")))
		if p.language() == visualBasic {
			folder = "My Project"
		}
		path = filepath.Join(folder, "PublishProfiles", strings.TrimSuffix(name, filepath.Ext(name))+".pubxml")
	}
	if path = eval.FullPath(p.Dir(), path); p.Recorder().IsFile(path) {
		p.ImportFile(path)
	}
}

func (p *Project) inferFramework() {
	alias := p.Get("TargetFramework")
	parsed := framework.Parse(alias)
	if alias != "" && (p.empty("TargetFrameworkIdentifier") || p.empty("TargetFrameworkVersion")) {
		p.SetText("TargetFrameworkIdentifier", parsed.Identifier())
		p.Set("TargetFrameworkVersion", "v"+parsed.Version().String())
	}
	p.SetText("_TargetFrameworkVersionWithoutV", strings.TrimLeft(p.Get("TargetFrameworkVersion"), "vV"))
	if alias != "" && (p.empty("TargetPlatformIdentifier") || p.empty("TargetPlatformVersion")) {
		p.inferPlatform(alias, parsed)
	}
	p.Default("TargetFrameworkVersion", "v0.0")
	p.Default("TargetFrameworkIdentifier", "_")
	if p.isCore(5, 0) {
		p.Set("_EnableDefaultWindowsPlatform", "false")
	}
}

func (p *Project) inferPlatform(alias string, parsed framework.Framework) {
	if p.empty("TargetPlatformIdentifier") {
		p.SetText("TargetPlatformIdentifier", framework.PlatformAsWritten(alias))
	}
	v, windows := parsed.PlatformVersion(), p.Is("TargetPlatformIdentifier", "Windows")
	text := v.String()
	switch {
	case v.IsZero():
		text = ""
	case windows && v.Major >= 10:
		text = fourParts(v)
	}
	if windows {
		p.Set("TargetPlatformIdentifier", "Windows")
		p.Set("TargetPlatformVersion", text)
	} else {
		p.Default("TargetPlatformVersion", text)
	}
}

func fourParts(v framework.Version) string {
	text := v.String()
	return text + strings.Repeat(".0", 3-strings.Count(text, "."))
}

func (p *Project) refuseWorkloads() {
	if p.isCore(5, 0) && !p.empty("TargetPlatformIdentifier") && !p.Is("TargetPlatformIdentifier", "Windows") {
		p.needMSBuild(p.Where("TargetFrameworks"), "the workload for "+p.Get("TargetFramework"))
	}
	for _, property := range [...]string{"UseMaui", "UseMauiCore", "UseMauiEssentials", "RunAOTCompilation", "WasmBuildNative"} {
		if p.on(property) {
			p.needMSBuild(p.Where(property), "the workload that "+property+" asks for")
		}
	}
	// Aspire was a workload before it was an SDK from a package, which sets this switch.
	if p.on("IsAspireHost") && !p.on("SkipAspireWorkloadManifest") {
		p.needMSBuild(p.Where("IsAspireHost"), "the workload that IsAspireHost asks for")
	}
}

// outputPaths sets the folders that a build writes to. Restore reads them only to leave them out of wildcards.
func (p *Project) outputPaths() {
	if p.hasSDKTargets {
		p.artifactsPath()
	}
	if p.hasSDKTargets && p.on("UseArtifactsOutput") {
		p.Default("ArtifactsProjectName", "$(MSBuildProjectName)")
		p.Default("BaseOutputPath", p.artifactsFolder("bin"))
		p.Set("DefaultItemExcludes", "$(DefaultItemExcludes);$(ArtifactsPath)/**;bin/**;obj/**")
		return
	}
	p.Default("BaseOutputPath", "bin"+slash)
	if p.endWithSlash("BaseOutputPath"); p.hasSDKTargets {
		p.excludeOutputs()
	}
}

// offlineFolders adds the folders of packages that come with the SDK.
func (p *Project) offlineFolders() {
	p.TreatAsLocal("RestoreAdditionalProjectSources")
	add := func(property, folder string) {
		if !p.sdk.Builtin && p.Recorder().IsDir(folder) {
			p.Set(property, "$("+property+");"+propfunc.Escape(folder))
		}
	}
	if !p.on("DisableImplicitNuGetFallbackFolder") && (p.isCore(2, 0) || !p.isCore(0, 0)) {
		add("RestoreAdditionalProjectFallbackFolders", p.sdk.Root+slash+"sdk"+slash+"NuGetFallbackFolder")
	}
	if !p.on("DisableImplicitLibraryPacksFolder") {
		add("RestoreAdditionalProjectSources", p.sdk.Root+slash+"library-packs")
		if p.language() == fsharp {
			add("RestoreAdditionalProjectSources", filepath.Join(p.sdk.Dir, "FSharp", "library-packs"))
		}
	}
}
