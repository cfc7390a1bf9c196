package sdkmodel

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// afterCommon is what comes after Directory.Build.targets, for one framework.
func (p *Project) afterCommon() {
	// From .NET 7 on BinaryFormatter is an error, unless the project asks for it.
	if p.language() == csharp && p.isCore(7, 0) && !strings.EqualFold(p.Peek("EnableUnsafeBinaryFormatterSerialization").Text, "true") {
		p.Set("WarningsAsErrors", "$(WarningsAsErrors);SYSLIB0011")
	}
	if p.Activate(facts().innerEnd); p.language() == visualBasic {
		p.Activate(facts().visualBasicEnd)
	}
	p.excludeOtherFiles()
	p.PlanAll(linkedItems)
	p.runtimeDefaults()
	if targets(p.Evaluation, netStandard, 2, 0) {
		p.Default("NETStandardImplicitPackageVersion", "2.0.3")
	} else if p.Is("TargetFrameworkIdentifier", netStandard) {
		p.Default("NETStandardImplicitPackageVersion", "1.6.1")
	}
	p.Plan("PackageReference", privatePlatformPackages)
	if p.isCore(8, 0) {
		p.Default("UseRidGraph", "false")
	}
	if p.Default("UseRidGraph", "true"); p.empty("RuntimeIdentifierGraphPath") && !p.sdk.Builtin {
		graph := p.Get("BundledRuntimeIdentifierGraphFile")
		if !p.on("UseRidGraph") {
			graph = filepath.Dir(graph) + "/PortableRuntimeIdentifierGraph.json"
		}
		p.SetText("RuntimeIdentifierGraphPath", graph)
	}
	if p.on("PublishAot") {
		p.Default("PublishTrimmed", "true")
	}
	if p.on("IsAotCompatible") {
		p.Default("IsTrimmable", "true")
	}
	if p.on("PackAsTool") && !p.empty("PackAsToolShimRuntimeIdentifiers") {
		p.shimRuntimes()
	}
	if l := p.language(); (l == csharp || l == fsharp) && !p.on("DisableImplicitConfigurationDefines") {
		p.Set("DefineConstants", "$(DefineConstants);"+configurationDefine(p.Peek("Configuration").Text))
	}
	p.analyzers()
	p.unsupportedAnalyzers()
	p.desktopTargets()
	p.windowsTargets()
	p.importFrom("AfterMicrosoftNETSdkTargets")
}

// runtimeDefaults settles the patch of the runtime, and those of its switches that depend on the project.
func (p *Project) runtimeDefaults() {
	if p.Peek("TargetLatestRuntimePatch") == (eval.Value{}) {
		p.Set("_TargetLatestRuntimePatchIsDefault", "true")
		p.derive("SelfContained", "TargetLatestRuntimePatch", func() { p.Set("TargetLatestRuntimePatch", strconv.FormatBool(p.on("SelfContained"))) })
	}
	p.implies("EnableComHosting", "EnableDynamicLoading")
	if p.isCore(6, 0) {
		p.Default("PublishReadyToRunUseCrossgen2", "true")
		p.implies("InvariantGlobalization", "PredefinedCulturesOnly")
	}
	if !p.Is("Configuration", "Debug") {
		p.Default("MetadataUpdaterSupport", "false")
	}
}

// implies gives a switch the default true if another is on.
func (p *Project) implies(cause, effect string) {
	if p.mayBeOn(cause) {
		p.Default(effect, "$("+cause+")")
	}
}

// unsupportedAnalyzers turns the trimmer's analyzers off for the frameworks that cannot have them.
func (p *Project) unsupportedAnalyzers() {
	if !p.sdk.atLeast(10, 100) || p.isCore(7, 0) {
		return
	}
	if p.Default("EnableAotAnalyzer", "false"); !p.isCore(6, 0) {
		p.Default("EnableSingleFileAnalyzer", "false")
		p.Default("EnableTrimAnalyzer", "false")
	}
}

func configurationDefine(configuration string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '.' || r == ' ' {
			return '_'
		}
		return r
	}, strings.ToUpper(configuration))
}

func (p *Project) shimRuntimes() {
	switch {
	case !p.sdk.atLeast(10, 100):
		p.Default("RuntimeIdentifiers", "$(PackAsToolShimRuntimeIdentifiers)")
	case p.empty("ToolPackageRuntimeIdentifiers"):
		p.Set("RuntimeIdentifiers", "$(RuntimeIdentifiers);$(PackAsToolShimRuntimeIdentifiers)")
	default:
		p.Set("RuntimeIdentifiers", "$(ToolPackageRuntimeIdentifiers);$(PackAsToolShimRuntimeIdentifiers)")
	}
}

// analyzers turns on the analyzers that come in the trimmer's package.
func (p *Project) analyzers() {
	aot := p.on("PublishAot") && p.isCore(7, 0) || p.on("IsAotCompatible")
	singleFile := aot || p.on("PublishSingleFile") && p.isCore(6, 0)
	trim := p.on("PublishTrimmed") && p.isCore(6, 0) || p.on("IsTrimmable")
	if l := p.language(); !singleFile && !trim || l != csharp && l != visualBasic {
		return
	}
	level, _, _ := strings.Cut(strings.ToLower(p.Get("AnalysisLevel")), "-")
	if level == "" && !p.isCore(5, 0) || level != "" && level != "latest" && level != "preview" && numbers(level).Major < 5 {
		return
	}
	if aot {
		p.Default("EnableAotAnalyzer", "true")
	}
	if singleFile {
		p.Default("EnableSingleFileAnalyzer", "true")
	}
	if trim {
		p.Default("EnableTrimAnalyzer", "true")
	}
}

func (p *Project) windowsTargets() {
	if !p.Is("TargetPlatformIdentifier", "Windows") {
		return
	}
	if p.isCore(5, 0) && numbers(p.Get("TargetPlatformVersion")).Major >= 10 && !p.on("DisableImplicitFrameworkReferences") {
		p.Default("IncludeWindowsSDKRefFrameworkReferences", "true")
	}
	p.Default("TargetPlatformVersion", "7.0")
	p.platformMoniker()
	if p.isCore(3, 0) && p.sdk.atLeast(9, 100) {
		p.Plan("FrameworkReference", otherWindowsProfiles)
	}
}
