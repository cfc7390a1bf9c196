package sdkstyle

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// buildTargets lists the targets of MSBuild and the SDK that pack runs in a build for one framework.
func buildTargets() []packTarget {
	groups := []packTarget{
		{Name: "BuiltProjectOutputGroup", DependsOn: "PrepareForBuild $(BuiltProjectOutputGroupDependsOn)", Do: (*instance).listBuiltGroup},
		{Name: "DebugSymbolsProjectOutputGroup", DependsOn: "$(DebugSymbolsProjectOutputGroupDependsOn)"},
		{Name: "DocumentationProjectOutputGroup", DependsOn: "$(DocumentationProjectOutputGroupDependsOn)"},
		{Name: "SatelliteDllsProjectOutputGroup", DependsOn: "$(SatelliteDllsProjectOutputGroupDependsOn) PrepareForBuild PrepareResourceNames",
			Do: (*instance).listSatelliteGroup},
		{Name: "SourceFilesProjectOutputGroup", DependsOn: "PrepareForBuild AssignTargetPaths $(SourceFilesProjectOutputGroupDependsOn)",
			Do: (*instance).listSourceGroup},
	}
	common := slices.Concat(places(`GetFrameworkPaths AssignLinkMetadata CreateManifestResourceNames CreateCustomManifestResourceNames
		BeforeResolveReferences AfterResolveReferences FindInvalidProjectReferences ResolveNativeReferences ResolveSDKReferences
		ExpandSDKReferences ResolveComReferences GenerateBindingRedirects`), []packTarget{
		{Name: "_CheckForInvalidConfigurationAndPlatform", Before: "PrepareForBuild"},
		{Name: "BuildOnlySettings", Do: func(i *instance) { i.Set("BuildingProject", "true") }},
		{Name: "GetReferenceAssemblyPaths", MayBeReplaced: true, Do: setsUnknown("TargetFrameworkDirectory")},
		{Name: "PrepareForBuild", DependsOn: "$(PrepareForBuildDependsOn) GetFrameworkPaths GetReferenceAssemblyPaths AssignLinkMetadata",
			Do: setsUnknown("@AppConfigWithTargetPath AppConfig")},
		{Name: "AssignTargetPaths", DependsOn: "$(AssignTargetPathsDependsOn)", Do: (*instance).assignTargetPaths},
		{Name: "SplitResourcesByCulture", DependsOn: "AssignTargetPaths", Do: setsUnknown("@ResxWithCulture @ResxWithNoCulture @NonResxWithCulture @NonResxWithNoCulture")},
		{Name: "PrepareResourceNames", DependsOn: "$(PrepareResourceNamesDependsOn) AssignTargetPaths SplitResourcesByCulture " +
			"CreateManifestResourceNames CreateCustomManifestResourceNames"},
		{Name: "ComputeIntermediateSatelliteAssemblies", DependsOn: "CreateManifestResourceNames", Do: setsUnknown("@IntermediateSatelliteAssembliesWithTargetPath")},
		{Name: "AssignProjectConfiguration", Do: setsUnknown("@ProjectReferenceWithConfiguration @_ProjectReferenceWithConfiguration")},
		{Name: "PrepareProjectReferences", DependsOn: "AssignProjectConfiguration $(PrepareProjectReferencesDependsOn)",
			Do: setsUnknown("@_MSBuildProjectReference @_MSBuildProjectReferenceExistent @AnnotatedProjects")},
		{Name: "ResolveProjectReferences", DependsOn: "PrepareProjectReferences", Do: (*instance).resolveProjectReferences},
		{Name: "ResolveAssemblyReferences", Do: (*instance).resolveAssemblyReferences, DependsOn: "ResolveProjectReferences FindInvalidProjectReferences " +
			"GetFrameworkPaths GetReferenceAssemblyPaths PrepareForBuild ResolveSDKReferences ExpandSDKReferences $(ResolveAssemblyReferencesDependsOn)"},
		{Name: "ResolveReferences", DependsOn: "BeforeResolveReferences AssignProjectConfiguration ResolveProjectReferences FindInvalidProjectReferences " +
			"ResolveNativeReferences ResolveAssemblyReferences GenerateBindingRedirects ResolveComReferences AfterResolveReferences $(ResolveReferencesDependsOn)"},
	})
	sdk := slices.Concat(places("CollectPackageReferences"), []packTarget{
		{Name: "ProcessFrameworkReferences", Do: setsUnknown("@TargetingPack @RuntimePack @RuntimeFramework")},
		{Name: "ResolvePackageAssets", DependsOn: "ProcessFrameworkReferences CollectPackageReferences", Do: setsUnknown(`@ResolvedAnalyzers
			@ResolvedCompileFileDefinitions @ResolvedFrameworkAssemblies @RuntimeCopyLocalItems @NativeCopyLocalItems @ResourceCopyLocalItems
			@RuntimeTargetsCopyLocalItems @PackageDependencies @PackageDefinitions @_TransitiveProjectReferences @_ContentFilesToPreprocess
			@AssetsFilePackageFolder @_PackageDependenciesDesignTime`)},
		{Name: "ResolveLockFileReferences", DependsOn: "ResolvePackageAssets", Do: setsUnknown("@ResolvedCompileFileDefinitionsToAdd")},
		{Name: "ResolveLockFileAnalyzers", DependsOn: "ResolvePackageAssets"},
		{Name: "ResolveLockFileCopyLocalFiles", DependsOn: "ResolvePackageAssets", Do: (*instance).resolveLockFileCopyLocalFiles},
		{Name: "RunProduceContentAssets", DependsOn: "ResolvePackageAssets"},
		{Name: "IncludeTransitiveProjectReferences", DependsOn: "ResolvePackageAssets"},
		{Name: "ResolvePackageDependenciesForBuild", Before: "AssignProjectConfiguration", DependsOn: "ResolveLockFileReferences ResolveLockFileAnalyzers " +
			"ResolveLockFileCopyLocalFiles RunProduceContentAssets IncludeTransitiveProjectReferences"},
		{Name: "ResolveTargetingPackAssets", Before: "ResolveAssemblyReferences", Do: setsUnknown("@ResolvedTargetingPack @ResolvedFrameworkReference")},
		{Name: "_HandlePackageFileConflicts", Before: "ResolveAssemblyReferences", DependsOn: "ResolveTargetingPackAssets"},
	})
	return slices.Concat(definedIn(eval.BuildTargets, slices.Concat(groups, ranInBuild(common))), definedIn(eval.SDKTargets, ranInBuild(sdk)))
}

// places are targets that matter to pack only for their hooks.
func places(names string) (targets []packTarget) {
	for name := range strings.FieldsSeq(names) {
		targets = append(targets, packTarget{Name: name})
	}
	return targets
}

func ranInBuild(targets []packTarget) []packTarget {
	for i := range targets {
		targets[i].RanInBuild, targets[i].MayBeReplaced = true, targets[i].MayBeReplaced || targets[i].Do == nil
	}
	return targets
}
