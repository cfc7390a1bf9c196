package project

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/msbuild/tasks"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// instance is a project with one set of global properties: the project as a whole, or for one of its TargetFrameworks.
type instance struct {
	*sdkmodel.Project
	b     *builder
	build *eval.Build
}

type graphTarget = eval.ToolsetTarget[*instance]

// newGraphTargets lists the targets through which NuGet and the SDK make a project's spec, with their real dependencies and hooks.
// Each reads what the real one reads, so a user's target has the effect that it has under MSBuild: in time, or too late.
func newGraphTargets() *eval.TargetTable[*instance] {
	return eval.NewTargetTable(tasks.All(), slices.Concat(nugetTargets(), sdkTargets()))
}

// graphEntryPoints are what NuGet asks of each project, in order.
var graphEntryPoints = []string{"_IsProjectRestoreSupported", "_GenerateRestoreProjectPathWalk", "_GenerateRestoreGraphProjectEntry", "_GenerateProjectRestoreGraph"}

func nugetTargets() []graphTarget {
	isOuter, isInner := (*instance).isOuter, func(i *instance) bool { return !i.isOuter() }
	hasAssets := func(i *instance) bool { return i.b.spec.Style == dgspec.PackageReference }
	return []graphTarget{
		{Name: "_IsProjectRestoreSupported"},

		{Name: "CollectPackageReferences", Do: (*instance).collectPackageReferences, MayBeReplaced: true},
		{Name: "CollectPackageDownloads", MayBeReplaced: true},
		{Name: "CollectFrameworkReferences", MayBeReplaced: true},
		{Name: "CollectCentralPackageVersions", MayBeReplaced: true},
		{Name: "CollectNuGetAuditSuppressions", MayBeReplaced: true},
		{Name: "CollectPrunePackageReferences", MayBeReplaced: true},
		{Name: "_CollectRestoreInputs", DependsOn: "CollectPackageReferences CollectPackageDownloads CollectFrameworkReferences " +
			"CollectCentralPackageVersions CollectNuGetAuditSuppressions CollectPrunePackageReferences"},

		{Name: "_GetProjectJsonPath"},
		{Name: "_GetRestoreProjectStyle", DependsOn: "_GetProjectJsonPath CollectPackageReferences", Do: (*instance).readStyle},
		{Name: "_GetRestoreTargetFrameworkOverride"},
		{Name: "_GetRestoreTargetFrameworksOutput", DependsOn: "_GetRestoreProjectStyle _GetRestoreTargetFrameworkOverride"},
		{Name: "_GetRestoreTargetFrameworksAsItems", DependsOn: "_GetRestoreProjectStyle _GetRestoreTargetFrameworkOverride", Do: (*instance).startInnerBuilds},

		{Name: "_GenerateRestoreProjectPathItemsPerFramework", Do: (*instance).walkReferences},
		{Name: "_GenerateRestoreProjectPathItemsCurrentProject", If: isInner, DependsOn: "_GenerateRestoreProjectPathItemsPerFramework"},
		{Name: "_GenerateRestoreProjectPathItemsAllFrameworks", If: isOuter, DependsOn: "_GetRestoreTargetFrameworksAsItems",
			Do: inInnerBuilds("_GenerateRestoreProjectPathItemsPerFramework")},
		{Name: "_GenerateRestoreProjectPathItems", DependsOn: "_GenerateRestoreProjectPathItemsAllFrameworks _GenerateRestoreProjectPathItemsCurrentProject"},
		{Name: "_GenerateRestoreProjectPathWalk", DependsOn: "_GenerateRestoreProjectPathItems"},

		{Name: "_GetRestoreSettingsOverrides"},
		{Name: "_GetRestoreSettingsPerFramework", Do: (*instance).readAdditionalSettings},
		{Name: "_GetRestoreSettingsCurrentProject", If: func(i *instance) bool { return isInner(i) && hasAssets(i) }, DependsOn: "_GetRestoreSettingsPerFramework"},
		{Name: "_GetRestoreSettingsAllFrameworks", If: func(i *instance) bool { return isOuter(i) && hasAssets(i) },
			DependsOn: "_GetRestoreTargetFrameworksAsItems _GetRestoreProjectStyle", Do: inInnerBuilds("_GetRestoreSettingsPerFramework")},
		{Name: "_GetRestoreSettings", If: func(i *instance) bool { return i.b.spec.Style != dgspec.Unknown }, Do: func(i *instance) { i.b.settings() },
			DependsOn: "_GetRestoreSettingsOverrides _GetRestoreSettingsCurrentProject _GetRestoreSettingsAllFrameworks"},

		{Name: "_GenerateRestoreSpecs", DependsOn: "_GetRestoreProjectStyle"},
		{Name: "_GenerateDotnetCliToolReferenceSpecs", DependsOn: "_GetRestoreSettings"},
		{Name: "_GenerateRestoreGraphProjectEntry", DependsOn: "_GenerateRestoreSpecs _GenerateDotnetCliToolReferenceSpecs"},

		{Name: "_GenerateRestoreProjectSpec", DependsOn: "_GetRestoreProjectStyle _GetRestoreTargetFrameworksOutput _GetRestoreSettings",
			Do: func(i *instance) { i.b.readProject() }},
		{Name: "_GenerateProjectRestoreGraphPerFramework", DependsOn: "_GetRestoreProjectStyle _CollectRestoreInputs", Do: (*instance).readFramework},
		{Name: "_GenerateProjectRestoreGraphCurrentProject", If: isInner, DependsOn: "_GenerateProjectRestoreGraphPerFramework"},
		{Name: "_GenerateProjectRestoreGraphAllFrameworks", If: isOuter, DependsOn: "_GetRestoreTargetFrameworksAsItems",
			Do: inInnerBuilds("_GenerateProjectRestoreGraphPerFramework")},
		{Name: "_GenerateRestoreDependencies", DependsOn: "_GenerateProjectRestoreGraphAllFrameworks _GenerateProjectRestoreGraphCurrentProject"},
		{Name: "_GenerateProjectRestoreGraph", DependsOn: "_GetRestoreProjectStyle _GenerateRestoreProjectSpec _GenerateRestoreDependencies"},

		// Only in an outer build does the SDK hook this on, to ask each inner one for its runtimes. _GetRuntimesOfInnerBuilds is no real target, and stands for that hook.
		{Name: "GetAllRuntimeIdentifiers", Do: inInnerBuilds("GetAllRuntimeIdentifiers")},
		{Name: "_GetRuntimesOfInnerBuilds", Before: "_GenerateRestoreProjectSpec", DependsOn: "GetAllRuntimeIdentifiers",
			If: func(i *instance) bool { return i.Is("IsCrossTargetingBuild", "true") }},
	}
}

// sdkTargets are those of a build for one framework.
func sdkTargets() []graphTarget {
	do := func(step func(*sdkmodel.Project)) func(*instance) { return func(i *instance) { step(i.Project) } }
	const collect, process = "CollectPackageReferences", "ProcessFrameworkReferences"
	targets := []graphTarget{
		{Name: "_CheckForUnsupportedNETCoreVersion", Before: collect, Do: do((*sdkmodel.Project).CheckFramework)},
		{Name: "_CheckForEolTargetFrameworks", After: "_CheckForUnsupportedNETCoreVersion"},
		{Name: "_CheckForUnsupportedNETStandardVersion", Before: collect},
		{Name: "_CheckForNotRecommendedNETStandardVersion", Before: collect},
		{Name: "_CheckForUnsupportedTargetPlatformIdentifier", Before: collect + " " + process},
		{Name: "_CheckForInvalidWindowsDesktopTargetingConfiguration", After: "_CheckForUnsupportedTargetPlatformIdentifier"},
		{Name: "_CheckForObsoleteDotNetCliToolReferences", Before: collect},
		{Name: "UpdateAspNetToFrameworkReference", Do: do((*sdkmodel.Project).UpdateAspNetToFrameworkReference)},
		{Name: "CheckForImplicitPackageReferenceOverrides", Before: collect, Do: do((*sdkmodel.Project).DropOverriddenPackages)},
		{Name: "ApplyImplicitVersions", Before: collect + " " + process, DependsOn: "UpdateAspNetToFrameworkReference CheckForImplicitPackageReferenceOverrides",
			Do: do((*sdkmodel.Project).ApplyImplicitVersions)},
		{Name: "_CheckForLanguageAndFeatureCombinationSupport", Before: process},
		{Name: "_NormalizeTargetPlatformVersion", Before: process},
		{Name: "_ComputeTargetLatestRuntimePatch", Before: process},
		{Name: "AddWindowsSdkKnownFrameworkReferences", Before: process},
		{Name: "ResolveRequiredWebAssets", Before: process},
		{Name: "_ComputeToolPackInputsToProcessFrameworkReferences"},
		{Name: process, Before: collect + " CollectPackageDownloads", DependsOn: "_ComputeToolPackInputsToProcessFrameworkReferences",
			Do: do((*sdkmodel.Project).ProcessFrameworkReferences)},
		{Name: "IncludeTargetingPackReference", Before: "_GetRestoreSettingsPerFramework " + collect, Do: do((*sdkmodel.Project).IncludeTargetingPackReference)},
		{Name: "AddPrunePackageReferences", Before: "CollectPrunePackageReferences", DependsOn: process},
	}
	for i := range targets {
		targets[i].File, targets[i].MayBeReplaced = eval.SDKTargets, targets[i].Do == nil
	}
	return targets
}

// privateNames are what NuGet's and the SDK's targets pass between them. Ours keep all that in Go.
var privateNames = strings.Fields(strings.ToLower(`
	_RestoreGraphEntry FilteredRestoreGraphProjectInputItems _RestoreProjectPathItems _RestoreSettingsPerFramework _RestoreTargetFrameworkItems
	_OutputSources _OutputPackagesPath _OutputFallbackFolders _OutputConfigFilePaths _RestoreProjectName _RestoreProjectVersion
	_PackageToDownload _ImplicitPackageReference RestoreOutputAbsolutePath`))

// mayRunForGraph reports whether a target that the table lacks may be one that some SDK runs during a restore, to judge by its name.
func mayRunForGraph(target string) bool {
	switch target = strings.ToLower(target); target {
	case "_generaterestoregraph", // It is in the build of Restore.
		"_checkforinvalidconfigurationandplatform", "_checkforinvalidoutputpaths", "_checkforcompileoutputs", "_checkforbuildwithnobuild":
		return false
	}
	return slices.ContainsFunc([]string{"_generaterestore", "_generateprojectrestore", "_getrestore", "_checkfor"},
		func(prefix string) bool { return strings.HasPrefix(target, prefix) })
}

// startBuild readies an evaluated project for NuGet's targets.
func (b *builder) startBuild(p *sdkmodel.Project) *instance {
	i := &instance{Project: p, b: b}
	i.build = b.loader.graphTargets.Start(p.Evaluation, i)
	i.build.Private = privateNames
	isUnmodelled := func(name string) bool {
		return mayRunForGraph(name) && !b.loader.graphTargets.Has(name) && !p.HasTarget(name)
	}
	for _, hook := range p.HooksWhere(isUnmodelled) {
		p.Fail(&eval.Unknown{At: hook.At, Construct: "the target " + hook.Name})
	}
	return i
}

// isOuter reports whether the instance leaves the work for each framework to inner builds.
func (i *instance) isOuter() bool { return i == i.b.outer && i.b.hasInnerBuilds }

func inInnerBuilds(target string) func(*instance) {
	return func(i *instance) {
		if !i.isOuter() {
			return
		}
		for _, inner := range i.b.inner {
			if inner.build.Run(target); inner.Err() != nil {
				i.Fail(inner.Err())
				return
			}
		}
	}
}

// runStaticGraph does what RestoreUseStaticGraphEvaluation does: of all NuGet's targets it runs only those that collect items.
func (b *builder) runStaticGraph() {
	b.outer.startInnerBuilds()
	for _, inner := range b.inner {
		inner.walkReferences()
		inner.build.Run("_CollectRestoreInputs")
	}
	if b.outer.readStyle(); b.failed() {
		return
	}
	for _, inner := range b.inner {
		inner.readAdditionalSettings()
	}
	if b.spec.Style != dgspec.Unknown {
		b.settings()
	}
	b.readProject()
	for _, inner := range b.inner {
		inner.readFramework()
	}
}
