package sdkstyle

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
)

// We run no targets, so what a target of the user's or of a package may set during dotnet pack is marked as unknown.
//
// MSBuild runs pack's targets in several instances of a project, which share nothing: the outer build, an inner build for each
// framework, and one for each referenced project. A user's target counts only in the instances where it would run.

const (
	// Pack is absent: the package is written before anything that is attached to it runs.
	outerTargets = " generatenuspec _intermediatepack _getrestoreprojectstyle _loadpackinputitems _gettargetframeworksoutput" +
		" _walkeachtargetperframework _getpackagefiles _calculateinputsoutputsforpack _getoutputitemsfrompack _getabsoluteoutputpathsforpack" +
		" _getprojectreferenceversions _initializenuspecrepositoryinformationproperties" + sourceControlTargets
	sourceControlTargets = " initializesourcecontrolinformation _initializesourcecontrolinformationfromsourcecontrolmanager" +
		" initializesourcecontrolinformationfromsourcecontrolmanager sourcecontrolmanagerpublishtranslatedurls _sourcelinkhassingleprovider" +
		" translategithuburlsinsourcecontrolinformation translategitlaburlsinsourcecontrolinformation" +
		" translateazurereposgiturlsinsourcecontrolinformation translatebitbucketgiturlsinsourcecontrolinformation "
	frameworkTargets = " _gettfmspecificcontentforpackage _getframeworkassemblyreferences _getframeworkswithsuppresseddependencies "
	outputTargets    = " _getbuildoutputfileswithtfm _getdebugsymbolswithtfm _addprifiletopackbuildoutput builtprojectoutputgroup" +
		" documentationprojectoutputgroup satellitedllsprojectoutputgroup debugsymbolsprojectoutputgroup "
	// These lead up to those, and every build runs them too.
	buildTargets = " prepareforbuild getframeworkpaths getreferenceassemblypaths assignlinkmetadata prepareresourcenames assigntargetpaths" +
		" splitresourcesbyculture createmanifestresourcenames resolvereferences assignprojectconfiguration prepareprojectreferences" +
		" resolveprojectreferences findinvalidprojectreferences resolvenativereferences resolveassemblyreferences resolvesdkreferences" +
		" resolvecomreferences resolvepackagedependenciesforbuild resolvepackageassets resolvelockfilereferences resolvelockfileanalyzers" +
		" resolvetargetingpackassets runproducecontentassets includetransitiveprojectreferences _handlepackagefileconflicts" +
		" processframeworkreferences collectpackagereferences _checkforinvalidconfigurationandplatform "
	// The SDK leaves these empty, for users to replace.
	emptyTargets = " beforeresolvereferences afterresolvereferences createcustommanifestresourcenames "
)

// isPackable is decided before the targets of GenerateNuspec run.
func isPackable(p *sdkmodel.Project) bool {
	if p.Err() != nil {
		return false
	}
	p.DropTargets(isSourceLink)
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: oneOf(" _intermediatepack _getrestoreprojectstyle "), ListProperties: []string{"BeforePack"}, RanInBuild: true})
	return p.Is("IsPackable", "true")
}

// markOuterTargetsUnknown marks as unknown what the user's targets may set before GenerateNuspec.
func markOuterTargetsUnknown(p *sdkmodel.Project) {
	lists := []string{"BeforePack", "GenerateNuspecDependsOn", "GetPackageVersionDependsOn", "SourceControlManagerUrlTranslationTargets"}
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: oneOf(outerTargets), ListProperties: lists})
}

// checkOuterTargets covers the outer build. It also warns of the user's targets that would run too late to change the package.
func (d *description) checkOuterTargets() {
	p := d.outer
	for _, hook := range slices.Concat(p.DetachAfter("GenerateNuspec"), p.HooksOn("Pack")) {
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "",
			"dotnet pack would run the target %s once the package is written, and nugettask runs no targets", hook.Name))
	}
	if p.Peek("EnablePackageValidation").Text == "true" {
		d.Diagnostics = append(d.Diagnostics, diag.Infof(p.Where("EnablePackageValidation"), "Package validation is not run; only dotnet pack has it."))
	}
	markOuterTargetsUnknown(p.Project)
	for _, hook := range p.HooksSetting("PackageVersion") { // Had it run, the version would be unknown, and this not shown.
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "", "the target %s sets PackageVersion only during a build, so as in "+
			"dotnet pack --no-build it has no effect; add GenerateNuspec to its BeforeTargets", hook.Name))
	}
	for _, property := range [...]string{"PackAsTool", "IncludeProjectPriFile", "IsFSharpDesignTimeProvider"} {
		if p.Is(property, "true") {
			p.Fail(&eval.Unknown{At: p.Where(property), Construct: "the targets that " + property + " turns on"})
		}
	}
	needMSBuildForItems(p.Project, "_PackageFiles", "_PackageFilesToExclude", "_BuildOutputInPackage", "_TargetPathsToSymbols", "_SourceFiles",
		"_ProjectReferencesWithVersions", "_ProjectReferencesFromAssetsFile", "_FrameworkAssemblyReferences",
		"_FrameworksWithSuppressedDependencies", "_TargetFrameworks")
}

// checkInnerTargets covers the inner build for one framework, which lists the built files.
func (d *description) checkInnerTargets(p *sdkmodel.Project) {
	p.DropTargets(isSourceLink)
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: oneOf(buildTargets), IfDefined: strings.Fields(emptyTargets), RanInBuild: true, ListProperties: []string{
		"ResolveReferencesDependsOn", "ResolveAssemblyReferencesDependsOn", "PrepareForBuildDependsOn",
		"PrepareResourceNamesDependsOn", "AssignTargetPathsDependsOn",
	}})
	targets, lists := frameworkTargets, []string{"TargetsForTfmSpecificContentInPackage"}
	if d.Source {
		targets, lists = targets+"sourcefilesprojectoutputgroup ", append(lists, "SourceFilesProjectOutputGroupDependsOn")
		defer needMSBuildForItems(p, "SourceFilesProjectOutputGroupOutput")
	}
	if d.outer.Is("IncludeBuildOutput", "true") {
		targets += outputTargets
		lists = append(lists, "TargetsForTfmSpecificBuildOutput", "TargetsForTfmSpecificDebugSymbolsInPackage", "BuiltProjectOutputGroupDependsOn",
			"DebugSymbolsProjectOutputGroupDependsOn", "DocumentationProjectOutputGroupDependsOn", "SatelliteDllsProjectOutputGroupDependsOn")
		defer needMSBuildForItems(p, "BuildOutputInPackage", "TfmSpecificDebugSymbolsFile", "BuiltProjectOutputGroupOutput", "IntermediateAssembly",
			"DocumentationProjectOutputGroupOutput", "SatelliteDllsProjectOutputGroupOutput", "DebugSymbolsProjectOutputGroupOutput")
	}
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: oneOf(targets), ListProperties: lists})
	needMSBuildForItems(p, "TfmSpecificPackageFile", "TfmSpecificFrameworkAssemblyReferences")
}

// checkVersionTargets covers a referenced project, which is asked only for its version.
func checkVersionTargets(p *sdkmodel.Project) {
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: oneOf(" _getprojectversion "), ListProperties: []string{"GetPackageVersionDependsOn"}})
	needMSBuildForItems(p, "_ProjectPathWithVersion")
}

// needMSBuildForItems leaves the project to MSBuild if the user adds items that only NuGet's targets read.
func needMSBuildForItems(p *sdkmodel.Project, itemTypes ...string) {
	for _, itemType := range itemTypes {
		if items := p.ModelledItems(itemType); len(items) > 0 {
			p.Fail(&eval.Unknown{At: items[0].At, Construct: "the item " + itemType})
		}
	}
}
