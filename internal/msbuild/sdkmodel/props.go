package sdkmodel

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// sdkProps is Sdk.props: all that comes before the first line of an SDK-style project.
func (p *Project) sdkProps(f family) {
	added := f &^ p.family
	p.family |= f
	p.familyStart(added)
	if !p.hasSDKProps {
		p.hasSDKProps = true
		p.Set("UsingMicrosoftNETSdk", "true")
		p.Set("UsingNETSdkDefaults", "true")
		p.Set("CustomAfterDirectoryBuildProps", "$(CustomAfterDirectoryBuildProps);$(MSBuildToolsPath)/"+artifactsProps)
		if !p.empty("AlternateCommonProps") {
			p.needMSBuild(p.Where("AlternateCommonProps"), "the property AlternateCommonProps")
		}
		p.commonProps()
		p.coreProps()
	}
	p.familyProps(added)
}

func (p *Project) familyStart(added family) {
	if added&(web|worker|blazor) != 0 {
		p.Activate(facts().webStart)
	}
	if added&razor != 0 {
		p.Activate(facts().razorStart)
	}
	if added&(web|worker) != 0 && p.building {
		p.Default("DebugSymbols", "true")
	}
	if added&windowsDesktop != 0 {
		p.Set("_MicrosoftWindowsDesktopSdkImported", "true")
	}
	if added&web != 0 {
		p.Set("UsingMicrosoftNETSdkWeb", "true")
	}
	if added&worker != 0 {
		p.Set("UsingMicrosoftNETSdkWorker", "true")
	}
	if added&blazor != 0 {
		p.TreatAsLocal("RuntimeIdentifier")
		p.Set("UsingMicrosoftNETSdkBlazorWebAssembly", "true")
		p.Set("OutputType", "exe")
		p.Set("RuntimeIdentifier", "browser-wasm")
		p.Set("AppendRuntimeIdentifierToOutputPath", "false")
		p.Default("PublishTrimmed", "true")
	}
}

func (p *Project) familyProps(added family) {
	if added&(razor|worker) != 0 {
		p.Activate(facts().webProps)
	}
	if added&razor != 0 {
		p.Set("UsingMicrosoftNETSdkRazor", "true")
		p.Default("EnableDefaultContentItems", "true")
		p.Set("DefaultItemExcludes", "$(DefaultItemExcludes);**/node_modules/**;**/jspm_packages/**;**/bower_components/**;**/packages.lock.json")
		p.Set("DefaultWebContentItemExcludes", "$(DefaultWebContentItemExcludes);wwwroot/**")
		p.PlanAll(razorItems)
		if p.building {
			p.Default("IncludeRazorContentInPack", "false")
		}
	}
	if added&worker != 0 {
		p.PlanAll(workerItems)
		p.Plan("Using", workerUsings)
	}
	if added&(razor|worker) != 0 {
		p.PlanAll(toolingItems)
	}
	if added&(web|worker|blazor) != 0 {
		p.Set("OutputType", "Exe")
		p.Default("IsPackable", "false")
	}
	if added&web != 0 {
		p.Activate(facts().webServer)
		p.Plan("FrameworkReference", aspNetCoreReference)
		p.Plan("Using", webUsings)
	}
	if added&blazor != 0 {
		p.Set("UsingMicrosoftNETSdkWebAssembly", "true")
		p.Default("UseMonoRuntime", "true")
		p.Set("SelfContained", "true")
		p.Plan("Using", blazorUsings)
	}
}

func (p *Project) coreProps() {
	p.Default("Configuration", "Debug")
	p.Default("Platform", "AnyCPU")
	p.Default("OutputType", "Library")
	p.Default("AssemblyName", "$(MSBuildProjectName)")
	if p.Peek("RootNamespace") == (eval.Value{}) {
		p.SetValue("RootNamespace", eval.Value{Text: strings.ReplaceAll(p.Peek("MSBuildProjectName").Text, " ", "_")})
	}
	switch platform := p.Get("Platform"); strings.ToLower(platform) {
	case "x64", "x86", "arm", "arm64":
		p.Default("PlatformTarget", "$(Platform)")
	}
	if p.Is("Configuration", "Debug") {
		p.Default("Optimize", "false")
	} else if p.Is("Configuration", "Release") {
		p.Default("Optimize", "true")
	}
	p.Set("RestoreProjectStyle", "PackageReference")
	p.Set("MicrosoftNETFrameworkReferenceAssembliesLatestPackageVersion", "1.0.3")
	p.derive("DebugSymbols", "DebugType", func() {
		if p.Is("DebugSymbols", "false") {
			p.Set("DebugType", "None")
		}
	})
	p.Activate(facts().sdkProps)
	p.bundledVersions()
	p.buildStart()
	p.PlanAll(defaultItems)
	p.Plan("PackageReference", platformPackage)
	p.Plan("FrameworkReference", platformReferences)
	switch p.language() {
	case csharp:
		p.Default("NoWarn", "1701;1702")
		p.Set("WarningsAsErrors", "$(WarningsAsErrors);NU1605")
		p.define("TRACE")
		p.Plan("Using", csharpUsings)
	case visualBasic:
		p.Activate(facts().visualBasicProps)
		p.Default("NoWarn", "41999,42016,42017,42018,42019,42020,42021,42022,42032,42036")
		p.Set("WarningsAsErrors", "$(WarningsAsErrors);NU1605")
	case fsharp:
		p.fsharpProps()
	}
	p.PlanAll(desktopItems)
	p.Plan("FrameworkReference", p.windowsProjection)
	p.importFrom("AfterMicrosoftNetSdkProps")
}

func (p *Project) language() language { return languageOf(p.Evaluation) }

func languageOf(e *eval.Evaluation) language {
	switch extension := filepath.Ext(e.Path()); {
	case strings.EqualFold(extension, ".csproj"):
		return csharp
	case strings.EqualFold(extension, ".vbproj"):
		return visualBasic
	case strings.EqualFold(extension, ".fsproj"):
		return fsharp
	}
	return language{}
}

func (p *Project) define(constant string) {
	if p.Peek("DefineConstants") != (eval.Value{}) {
		constant = "$(DefineConstants);" + constant
	}
	p.Set("DefineConstants", constant)
}

func (p *Project) bundledVersions() {
	if p.Peek("NetCoreRoot") == (eval.Value{}) {
		p.SetText("NetCoreRoot", p.sdk.Root+slash)
	}
	p.Default("NetCoreTargetingPackRoot", "$(NetCoreRoot)packs")
	for _, property := range p.sdk.bundled {
		p.SetValue(property.Name, eval.Value{Text: property.Value}) // even SdkAnalysisLevel, if Directory.Build.props set it
	}
	p.Provide(p.sdk.tables)
}

var fsharpDefinitions = []eval.Definition{
	{Type: "PackageReference", Metadata: []string{"GeneratePathProperty", "true"}},
	{Type: "CompileFirst", Metadata: []string{"CompileOrder", "CompileFirst"}},
	{Type: "CompileBefore", Metadata: []string{"CompileOrder", "CompileBefore"}},
	{Type: "CompileAfter", Metadata: []string{"CompileOrder", "CompileAfter"}},
	{Type: "CompileLast", Metadata: []string{"CompileOrder", "CompileLast"}},
}

func (p *Project) fsharpProps() {
	p.Activate(facts().fsharpProps)
	p.define("TRACE")
	p.Set("Language", fsharp.name)
	p.Set("WarningsAsErrors", "3239;$(WarningsAsErrors)")
	p.Default("EnableDefaultCompileItems", "false")
	p.Default("EnableDefaultNoneItems", "false")
	if p.on("ManagePackageVersionsCentrally") {
		p.Default("DisableImplicitSystemValueTupleReference", "true")
		p.Default("DisableImplicitFSharpCoreReference", "true")
	}
	core := eval.Value{Text: p.sdk.fsharp}
	if core.Text == "" {
		core.Unknown = &eval.Unknown{At: diag.In(p.Path()), Construct: "this SDK's version of FSharp.Core"}
	}
	if !p.on("FSCorePackageVersionSet") {
		p.SetValue("FSCorePackageVersion", core)
	}
	p.Set("ValueTupleImplicitPackageVersion", "4.4.0")
	p.Define(fsharpDefinitions)
	p.Plan("PackageReference", fsharpPackages)
}

// artifactsPath settles where the artifacts folder is, if the project uses one.
func (p *Project) artifactsPath() {
	switch {
	case p.Peek("ArtifactsPath") != (eval.Value{}):
		if !p.on("UsingMicrosoftArtifactsSdk") {
			p.Default("UseArtifactsOutput", "true")
			p.Default("IncludeProjectNameInArtifactsPaths", "true")
		}
	case !p.on("UseArtifactsOutput"):
	case !p.empty(buildProps.folder):
		p.Set("ArtifactsPath", "$(_DirectoryBuildPropsBasePath)"+slash+"artifacts")
		p.Default("IncludeProjectNameInArtifactsPaths", "true")
	default:
		p.Set("ArtifactsPath", "$(MSBuildProjectDirectory)"+slash+"artifacts")
	}
}

// artifactsProps is the file in the SDK's folder whose work earlyArtifactsPath does.
const artifactsProps = "Sdks/Microsoft.NET.Sdk/Sdk/UseArtifactsOutputPath.props"

// earlyArtifactsPath comes right after Directory.Build.props, in time to move obj.
func (p *Project) earlyArtifactsPath() {
	if p.artifactsPath(); !p.on("UseArtifactsOutput") {
		return
	}
	p.Activate(facts().artifacts)
	p.Default("UseArtifactsIntermediateOutput", "true")
	p.Default("ArtifactsProjectName", "$(MSBuildProjectName)")
	if p.on("UseArtifactsIntermediateOutput") {
		p.Default("BaseIntermediateOutputPath", p.artifactsFolder("obj"))
	}
}

func (p *Project) artifactsFolder(kind string) string {
	folder := "$(ArtifactsPath)" + slash + kind + slash
	if p.on("IncludeProjectNameInArtifactsPaths") {
		folder += "$(ArtifactsProjectName)" + slash
	}
	return folder
}
