package project

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
)

// markTargetEffectsUnknown marks as unknown what the user's targets would change while MSBuild works out the restore graph.
func markTargetEffectsUnknown(p *sdkmodel.Project) {
	if !p.Restorable() {
		if p.HasTarget("_IsProjectRestoreSupported") {
			p.Fail(&eval.Unknown{At: diag.In(p.Path()), Construct: "restore targets of its own"})
		}
		return
	}
	if !p.MarkHookEffectsUnknown(runsForGraph) {
		return
	}
	// NuGet's targets pass these between them. Nothing else here reads them, so read them now: that fails if one is unknown.
	for _, itemType := range [...]string{
		"_RestoreGraphEntry", "RestoreGraphProjectInputItems", "FilteredRestoreGraphProjectInputItems", "_RestoreProjectPathItems",
		"_RestoreSettingsPerFramework", "_RestoreTargetFrameworkItems", "_PackageToDownload", "_ImplicitPackageReference",
	} {
		p.Items(itemType)
	}
	for _, property := range [...]string{"_OutputSources", "_OutputPackagesPath", "_OutputFallbackFolders", "_OutputConfigFilePaths", "_RestoreProjectName", "_RestoreProjectVersion"} {
		p.Get(property)
	}
}

// runsForGraph reports whether NuGet or the SDK runs a target on the way to the restore graph.
// Restore itself is not among them: the graph is complete before anything attached to it runs.
func runsForGraph(target string) bool {
	target = strings.ToLower(target)
	for _, prefix := range [...]string{"_generaterestore", "_generateprojectrestore", "_getrestore"} {
		if strings.HasPrefix(target, prefix) {
			return true
		}
	}
	switch target {
	case "collectpackagereferences", "collectcentralpackageversions", "collectpackagedownloads", "collectframeworkreferences",
		"collectnugetauditsuppressions", "collectprunepackagereferences", "_collectrestoreinputs", "_loadrestoregraphentrypoints",
		"_filterrestoregraphprojectinputitems", "_getallrestoreprojectpathitems", "_isprojectrestoresupported",
		"_generatedotnetclitoolreferencespecs", "_getprojectjsonpath", "getallruntimeidentifiers", "processframeworkreferences",
		"addprunepackagereferences", "addwindowssdkknownframeworkreferences", "applyimplicitversions", "includetargetingpackreference",
		"checkforimplicitpackagereferenceoverrides", "updateaspnettoframeworkreference", "resolverequiredwebassets",
		"_computetoolpackinputstoprocessframeworkreferences", "_computetargetlatestruntimepatch", "_normalizetargetplatformversion",
		"_checkforunsupportednetcoreversion", "_checkforunsupportednetstandardversion", "_checkforunsupportedtargetplatformidentifier":
		return true
	}
	return false
}

// restoreHooks warns of the user's targets that ask to run before or after Restore.
func restoreHooks(p *sdkmodel.Project) []*diag.Diagnostic {
	if p.Is(globalprops.InMSBuild, "true") {
		return nil // MSBuild runs them.
	}
	var warnings []*diag.Diagnostic
	for _, hook := range p.HooksOn("Restore") {
		warnings = append(warnings, diag.Warningf(hook.At, "",
			"dotnet restore would run the target %s, and nugettask runs no targets. If you need it, run dotnet msbuild -t:%[1]s.", hook.Name))
	}
	return warnings
}
