package sdkmodel

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file models what classic projects import too: Microsoft.Common.props, Microsoft.Common.targets and NuGet's files.

type language struct {
	name, extension string
	before, after   string // the properties that name files to import around its targets
}

var (
	csharp      = language{"C#", ".cs", "CustomBeforeMicrosoftCSharpTargets", "CustomAfterMicrosoftCSharpTargets"}
	visualBasic = language{"VB", ".vb", "CustomBeforeMicrosoftVisualBasicTargets", "CustomAfterMicrosoftVisualBasicTargets"}
	fsharp      = language{name: "F#", extension: ".fs"}
)

// directoryFile names the properties that steer the search for a file such as Directory.Build.props.
type directoryFile struct{ file, enabled, path, name, folder string }

var (
	buildProps = directoryFile{
		"Directory.Build.props", "ImportDirectoryBuildProps", "DirectoryBuildPropsPath",
		"_DirectoryBuildPropsFile", "_DirectoryBuildPropsBasePath",
	}
	buildTargets = directoryFile{
		"Directory.Build.targets", "ImportDirectoryBuildTargets", "DirectoryBuildTargetsPath",
		"_DirectoryBuildTargetsFile", "_DirectoryBuildTargetsBasePath",
	}
	packagesProps = directoryFile{
		"Directory.Packages.props", "ImportDirectoryPackagesProps", "DirectoryPackagesPropsPath",
		"_DirectoryPackagesPropsFile", "_DirectoryPackagesPropsBasePath",
	}
)

// locate returns the file to import, or "".
func (p *Project) locate(f directoryFile) string {
	if p.Default(f.enabled, "true"); !p.on(f.enabled) {
		return ""
	}
	if p.Default(f.name, f.file); p.empty(f.path) && p.empty(f.folder) {
		path := p.FileAbove(p.Get(f.name))
		if path != "" {
			p.SetText(f.folder, filepath.Dir(path))
			p.SetText(f.path, path)
		}
		return path
	}
	p.Default(f.path, "$("+f.folder+")"+slash+"$("+f.name+")")
	if path := eval.FullPath(p.Dir(), p.Get(f.path)); p.Recorder().IsFile(path) {
		return path
	}
	return ""
}

func (p *Project) importIfAny(path string) {
	if path != "" {
		p.ImportFile(path)
	}
}

// importFrom imports the files that a property, such as CustomAfterMicrosoftCommonTargets, names.
func (p *Project) importFrom(property string) {
	// The defaults of these properties are in a folder that no SDK has.
	files := p.Peek(property)
	if rest, ok := strings.CutPrefix(files.Text, p.sdk.Dir); !ok || !strings.HasPrefix(rest, "/vCurrent/") || strings.Contains(rest, ";") || files.Unknown != nil {
		p.Import(files)
	}
}

// endWithSlash makes a folder end with a slash.
func (p *Project) endWithSlash(property string) {
	if value := p.Peek(property); value.Unknown == nil && !eval.HasTrailingSlash(value.Text) {
		p.SetValue(property, eval.Value{Text: value.Text + slash})
	}
}

// makeFull makes a folder a full path that ends with a slash.
func (p *Project) makeFull(property string) {
	if folder := p.Peek(property); folder.Unknown == nil {
		p.SetText(property, eval.FullPath(p.Dir(), p.Need(folder)))
		p.endWithSlash(property)
	}
}

// makeRooted is makeFull that keeps dots, as Path.Combine does.
func (p *Project) makeRooted(property string) {
	if folder := p.Peek(property); folder.Unknown == nil {
		path := eval.Slashes(p.Need(folder))
		switch {
		case filepath.IsAbs(path):
		case strings.HasPrefix(path, slash) || filepath.VolumeName(path) != "": // On Windows, \obj or D:obj.
			path = eval.FullPath(p.Dir(), path)
		default:
			path = strings.TrimSuffix(p.Dir(), slash) + slash + path
		}
		p.SetText(property, path)
		p.endWithSlash(property)
	}
}

const slash = string(filepath.Separator)

func (p *Project) commonProps() {
	if p.hasCommonProps {
		return
	}
	p.hasCommonProps = true
	p.Activate(facts().commonProps)
	path := p.locate(buildProps)
	p.importFrom("CustomBeforeDirectoryBuildProps")
	p.importIfAny(path)
	p.importFrom("CustomAfterDirectoryBuildProps")
	p.Default("BaseIntermediateOutputPath", "obj"+slash)
	p.endWithSlash("BaseIntermediateOutputPath")
	p.Default("MSBuildProjectExtensionsPath", "$(BaseIntermediateOutputPath)")
	p.makeRooted("MSBuildProjectExtensionsPath")
	p.projectExtensions("ImportProjectExtensionProps", "$(MSBuildProjectExtensionsPath)$(MSBuildProjectFile).*.props")
	p.importFrom("CustomBeforeMicrosoftCommonProps")
	p.Activate(facts().afterBuildProps)
	p.Default("Configuration", "$(DefaultProjectConfiguration)")
	p.Default("Platform", "$(DefaultProjectPlatform)")
	p.importFrom("CustomAfterMicrosoftCommonProps")
	if path := p.locate(packagesProps); path != "" {
		p.ImportFile(path)
		p.Set("CentralPackageVersionsFileImported", "true")
	}
	p.Activate(facts().afterPackagesProps)
}

// projectExtensions imports what restore and other tools leave in obj. A restore does not, unless it is told to.
func (p *Project) projectExtensions(enabled, files string) {
	if p.on("MSBuildIsRestoring") {
		p.Default(enabled, "false")
	}
	if p.Default(enabled, "true"); p.on(enabled) {
		p.Import(p.Fill(files))
	}
}

// languageTargets is Microsoft.CSharp.targets or the like, which ends by importing Directory.Build.targets.
func (p *Project) languageTargets(l language) {
	if p.hasNuGetTargets {
		return
	}
	outer := p.on("IsCrossTargetingBuild")
	if l.before != "" && !outer {
		p.importFrom(l.before)
	}
	if l.name != "" && !outer {
		p.languageDefaults(l)
	}
	p.commonProps()
	if user := p.Path() + ".user"; p.Recorder().IsFile(user) {
		p.ImportFile(user)
	}
	if !p.empty("NuGetRestoreTargets") {
		p.needMSBuild(p.Where("NuGetRestoreTargets"), "the targets that NuGetRestoreTargets names")
	}
	if outer {
		p.importFrom("CustomBeforeMicrosoftCommonCrossTargetingTargets")
		p.Activate(facts().outerTargets)
		p.nugetTargets()
		p.importFrom("CustomAfterMicrosoftCommonCrossTargetingTargets")
	} else {
		p.importFrom("CustomBeforeMicrosoftCommonTargets")
		p.commonDefaults()
		p.buildTarget()
		p.nugetTargets()
		p.importFrom("CustomAfterMicrosoftCommonTargets")
		p.visualStudioRuntimes()
	}
	p.projectExtensions("ImportProjectExtensionTargets", "$(MSBuildProjectExtensionsPath)$(MSBuildProjectFile).*.targets")
	path := p.locate(buildTargets)
	p.importFrom("CustomBeforeDirectoryBuildTargets")
	p.importIfAny(path)
	p.importFrom("CustomAfterDirectoryBuildTargets")
	if l.after != "" && !outer {
		p.importFrom(l.after)
	}
}

func (p *Project) languageDefaults(l language) {
	p.Set("Language", l.name)
	p.Set("DefaultLanguageSourceExtension", l.extension)
	switch l {
	case csharp:
		p.Activate(facts().csharpTargets)
	case visualBasic:
		p.Activate(facts().visualBasicTargets)
	case fsharp:
		p.Activate(facts().fsharpTargets)
	}
	if l != fsharp && p.Peek("HasSharedItems").Text == "true" {
		p.Default("SynthesizeLinkMetadata", "true")
	}
	p.derive("Deterministic ContinuousIntegrationBuild", "DeterministicSourcePaths", func() {
		if p.on("Deterministic") && p.on("ContinuousIntegrationBuild") {
			p.Default("DeterministicSourcePaths", "true")
		}
	})
}

var commonDefinitions = []eval.Definition{
	{Type: "ProjectReference", Metadata: []string{
		"Targets", "$(ProjectReferenceBuildTargets)", "OutputItemType", "", "ReferenceSourceTarget", "ProjectReference",
	}},
	{Type: "None", If: "DefineExplicitDefaults", Metadata: neverCopied},
	{Type: "Content", If: "DefineExplicitDefaults", Metadata: neverCopied},
	{Type: "Compile", If: "DefineExplicitDefaults", Metadata: neverCopied},
	{Type: "EmbeddedResource", If: "DefineExplicitDefaults", Metadata: neverCopied},
}

var neverCopied = []string{"CopyToOutputDirectory", "Never"}

func (p *Project) commonDefaults() {
	p.Default("TargetFrameworkIdentifier", netFramework)
	p.Default("TargetFrameworkVersion", "v4.0")
	if p.empty("TargetFrameworkProfile") {
		p.Default("TargetFrameworkMoniker", "$(TargetFrameworkIdentifier),Version=$(TargetFrameworkVersion)")
	} else {
		p.Default("TargetFrameworkMoniker", "$(TargetFrameworkIdentifier),Version=$(TargetFrameworkVersion),Profile=$(TargetFrameworkProfile)")
	}
	if !p.Is("_EnableDefaultWindowsPlatform", "false") {
		p.Default("TargetPlatformIdentifier", "Windows")
		p.Default("TargetPlatformVersion", "7.0")
	}
	p.platformMoniker()
	if p.Is("TargetPlatformIdentifier", "UAP") {
		p.needMSBuild(p.Where("TargetPlatformIdentifier"), "the files of UWP projects")
	}
	p.Default("AssemblyName", "$(MSBuildProjectName)")
	if !p.hasSDKTargets {
		p.Default("Platform", "AnyCPU")
		p.Default("Configuration", "Debug")
		p.Default("OutputType", "exe")
		p.outputPaths()
		p.Activate(facts().classicTargets)
	}
	if kind := p.Peek("OutputType"); kind.Unknown != nil || strings.EqualFold(kind.Text, "winmdobj") {
		p.Activate(facts().winMD)
	}
	p.Define(commonDefinitions)
	p.Default("ProjectName", "$(MSBuildProjectName)")
	p.Default("TargetName", "$(AssemblyName)")
	p.Default("ProjectDir", "$(MSBuildProjectDirectory)"+slash)
	if p.sdk.atLeast(10, 200) {
		p.Set("MSBuildWarningsAsMessages", "$(MSBuildWarningsAsMessages);$(NoWarn)")
	} else {
		p.Default("MSBuildWarningsAsMessages", "$(NoWarn)")
	}
	p.Default("MSBuildWarningsAsErrors", "$(WarningsAsErrors)")
	p.Default("MSBuildWarningsNotAsErrors", "$(WarningsNotAsErrors)")
	p.Activate(facts().commonTargets)
}

func (p *Project) platformMoniker() {
	if !p.empty("TargetPlatformIdentifier") && !p.empty("TargetPlatformVersion") {
		p.Default("TargetPlatformMoniker", "$(TargetPlatformIdentifier),Version=$(TargetPlatformVersion)")
	}
}

// nugetTargets is the part of NuGet.targets that evaluation sees.
func (p *Project) nugetTargets() {
	p.hasNuGetTargets = true
	p.DefineToolsetTargets(eval.CommonTargets)
	if p.mayBeOn("IsGraphBuild") {
		p.Activate(facts().graphBuild)
	}
	if p.on("ManagePackageVersionsCentrally") && p.on("CentralPackageVersionsFileImported") {
		p.Set("_CentralPackageVersionsEnabled", "true")
	}
	if p.sdk.atLeast(8, 200) {
		p.auditDefaults()
	}
	if p.sdk.atLeast(10, 100) {
		if p.isCore(10, 0) && p.levelAtLeast(10) {
			p.Default("RestorePackagePruningDefault", "true")
		}
		if p.Default("RestorePackagePruningDefault", "false"); p.empty("TargetFrameworks") {
			p.Default("RestoreEnablePackagePruning", "$(RestorePackagePruningDefault)")
		}
	}
	p.Plan("PackageReference", globalReferences)
	p.Plan("PackageVersion", globalVersions)
}

func (p *Project) auditDefaults() {
	p.Default("NuGetAudit", "true")
	p.Default("NuGetAuditLevel", "low")
	// The first release of SDK 9 audited everything, and the next took that back.
	if p.sdk.atLeast(10, 100) && p.isCore(10, 0) || p.sdk.Version.Major() == 9 && p.sdk.Version.Patch() == 100 && p.levelAtLeast(9) {
		p.Default("NuGetAuditMode", "all")
	}
	p.Default("NuGetAuditMode", "direct")
}

// levelAtLeast reports whether SdkAnalysisLevel lets in the defaults of a major version. Classic projects have no level.
func (p *Project) levelAtLeast(major int) bool {
	level := p.Get("SdkAnalysisLevel")
	if level == "" {
		return !p.on("UsingMicrosoftNETSdk")
	}
	return numbers(level).Major >= major
}

func globalPackages(e *eval.Evaluation) []*eval.Item {
	if !e.Is("ManagePackageVersionsCentrally", "true") || e.Is("RestoreEnableGlobalPackageReference", "false") {
		return nil
	}
	return e.Items("GlobalPackageReference")
}

func globalReferences(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	for _, it := range globalPackages(e) {
		it = it.With("Version", "", "IncludeAssets", "Runtime;Build;Native;contentFiles;Analyzers", "PrivateAssets", "All")
		items = append(items, it)
	}
	return items
}

func globalVersions(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return append(items, globalPackages(e)...)
}
