package sdkstyle

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
)

// MSBuild runs pack's targets in several instances of a project, which share nothing: one for the whole, one for each
// framework, and one for each referenced project. A user's target counts only in the instances where it would run.

// among returns a test for names that stand between spaces, in lower case.
func among(names string) func(string) bool {
	return func(target string) bool { return strings.Contains(names, " "+strings.ToLower(target)+" ") }
}

const (
	// Pack is absent: the package is written before anything that is attached to it runs.
	wholeTargets = " generatenuspec _intermediatepack _getrestoreprojectstyle _loadpackinputitems _gettargetframeworksoutput" +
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

// isSourceLink reports whether a file is from one of the packages that do what the SDK now does itself.
func isSourceLink(file string) bool {
	return among(" microsoft.build.tasks.git microsoft.sourcelink.common microsoft.sourcelink.github microsoft.sourcelink.gitlab" +
		" microsoft.sourcelink.azurerepos.git microsoft.sourcelink.bitbucket.git ")(filepath.Base(filepath.Dir(filepath.Dir(filepath.Dir(file)))))
}

// isPackable is decided before the targets of GenerateNuspec run.
func isPackable(p *sdkmodel.Project) bool {
	if p.Err() != nil {
		return false
	}
	p.DropTargets(isSourceLink)
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: among(" _intermediatepack _getrestoreprojectstyle "), ListProperties: []string{"BeforePack"}, RanInBuild: true})
	return p.Is("IsPackable", "true")
}

// doubtWhole marks as unknown what the user's targets may set before GenerateNuspec.
func doubtWhole(p *sdkmodel.Project) {
	lists := []string{"BeforePack", "GenerateNuspecDependsOn", "GetPackageVersionDependsOn", "SourceControlManagerUrlTranslationTargets"}
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: among(wholeTargets), ListProperties: lists})
}

func (d *description) guardWhole() {
	p := d.outer
	for _, hook := range slices.Concat(p.DetachAfter("GenerateNuspec"), p.HooksOn("Pack")) {
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "",
			"dotnet pack would run the target %s once the package is written, and nugettask runs no targets", hook.Name))
	}
	if p.Peek("EnablePackageValidation").Text == "true" {
		d.Diagnostics = append(d.Diagnostics, diag.Infof(p.Where("EnablePackageValidation"), "Package validation is not run; only dotnet pack has it."))
	}
	doubtWhole(p.Project)
	for _, hook := range p.HooksSetting("PackageVersion") { // Had it run, the version would be unknown, and this not shown.
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "", "the target %s sets PackageVersion only during a build, so as in "+
			"dotnet pack --no-build it has no effect; add GenerateNuspec to its BeforeTargets", hook.Name))
	}
	for _, property := range [...]string{"PackAsTool", "IncludeProjectPriFile", "IsFSharpDesignTimeProvider"} {
		if p.Is(property, "true") {
			p.Fail(&eval.Unknown{At: p.Where(property), Construct: "the targets that " + property + " turns on"})
		}
	}
	refuseItems(p.Project, "_PackageFiles", "_PackageFilesToExclude", "_BuildOutputInPackage", "_TargetPathsToSymbols", "_SourceFiles",
		"_ProjectReferencesWithVersions", "_ProjectReferencesFromAssetsFile", "_FrameworkAssemblyReferences",
		"_FrameworksWithSuppressedDependencies", "_TargetFrameworks")
}

func (d *description) guardFramework(p *sdkmodel.Project) {
	p.DropTargets(isSourceLink)
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: among(buildTargets), IfDefined: strings.Fields(emptyTargets), RanInBuild: true, ListProperties: []string{
		"ResolveReferencesDependsOn", "ResolveAssemblyReferencesDependsOn", "PrepareForBuildDependsOn",
		"PrepareResourceNamesDependsOn", "AssignTargetPathsDependsOn",
	}})
	targets, lists := frameworkTargets, []string{"TargetsForTfmSpecificContentInPackage"}
	if d.Source {
		targets, lists = targets+"sourcefilesprojectoutputgroup ", append(lists, "SourceFilesProjectOutputGroupDependsOn")
		defer refuseItems(p, "SourceFilesProjectOutputGroupOutput")
	}
	if d.outer.Is("IncludeBuildOutput", "true") {
		targets += outputTargets
		lists = append(lists, "TargetsForTfmSpecificBuildOutput", "TargetsForTfmSpecificDebugSymbolsInPackage", "BuiltProjectOutputGroupDependsOn",
			"DebugSymbolsProjectOutputGroupDependsOn", "DocumentationProjectOutputGroupDependsOn", "SatelliteDllsProjectOutputGroupDependsOn")
		defer refuseItems(p, "BuildOutputInPackage", "TfmSpecificDebugSymbolsFile", "BuiltProjectOutputGroupOutput", "IntermediateAssembly",
			"DocumentationProjectOutputGroupOutput", "SatelliteDllsProjectOutputGroupOutput", "DebugSymbolsProjectOutputGroupOutput")
	}
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: among(targets), ListProperties: lists})
	refuseItems(p, "TfmSpecificPackageFile", "TfmSpecificFrameworkAssemblyReferences")
}

func guardVersion(p *sdkmodel.Project) {
	p.MarkRunEffectsUnknown(eval.TargetRun{ToolsetRuns: among(" _getprojectversion "), ListProperties: []string{"GetPackageVersionDependsOn"}})
	refuseItems(p, "_ProjectPathWithVersion")
}

// refuseItems trips the guard if a user has a hand in items that only NuGet's targets read.
func refuseItems(p *sdkmodel.Project, itemTypes ...string) {
	for _, itemType := range itemTypes {
		if items := p.ModelledItems(itemType); len(items) > 0 {
			p.Fail(&eval.Unknown{At: items[0].At, Construct: "the item " + itemType})
		}
	}
}

// guardWebContent trips on the files that the SDKs for Razor, the web and workers add to a package.
func guardWebContent(p *sdkmodel.Project) {
	const patterns = "wwwroot/**;**/*.razor.css;**/*.cshtml.css;**/*.razor.js;**/*.cshtml.js;**/*.json;**/*.config"
	const others = "$(DefaultItemExcludes);$(BaseOutputPath)/**;$(BaseIntermediateOutputPath)/**;**/.*/**;Properties/launchSettings.json"
	if found := p.Glob(patterns, others); len(found) > 0 {
		p.Fail(&eval.Unknown{At: diag.In(p.Path()), Construct: "what the project's SDK does with " + found[0].Include})
	}
	if p.Is("IncludeRazorContentInPack", "true") {
		p.Fail(&eval.Unknown{At: p.Where("IncludeRazorContentInPack"), Construct: "the targets that IncludeRazorContentInPack turns on"})
	}
}
