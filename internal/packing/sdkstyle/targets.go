package sdkstyle

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/msbuild/tasks"
)

// instance is a project with one set of global properties. Pack's targets run in several, which share nothing:
// the outer build, two inner builds for each framework, and one for each referenced project.
type instance struct {
	*sdkmodel.Project
	build  *eval.Build
	shared *Describer
	// d is nil in a build that only answers a question: whether a project is packable, its version, or the files that it publishes.
	d *description
	// published is nil unless the build makes a tool, or is of a project that a tool references.
	// It has the projects whose files are listed already, by path and framework.
	published map[string]bool
}

type packTarget = eval.ToolsetTarget[*instance]

// start begins a build of a project. Every build that pack runs comes from here, so this is where counterparts
// of packages' targets are set (eval.Build.SetCounterpart): before the project's InitialTargets run.
func (s *Describer) start(p *sdkmodel.Project, d *description) *instance {
	s.makeTargets.Do(func() {
		s.targets = eval.NewTargetTable(tasks.WithWriting(), slices.Concat(buildTargets(), toolTargets(), sourceControlTargets(), nugetTargets()))
	})
	p.DropTargets(isSourceLink)
	i := &instance{Project: p, shared: s, d: d}
	i.build = s.targets.Start(p.Evaluation, i)
	if i.build.Private = privateNames; d != nil && isTrue(p.Peek("PackAsTool").Text) {
		i.published = map[string]bool{}
	}
	s.gitVersions.setCounterparts(p.Evaluation, i.build)
	i.build.Repeat()
	return i
}

// privateNames are what NuGet's and the SDK's targets pass between them, and ours do not.
var privateNames = strings.Fields(strings.ToLower(`_ProjectsWithTFM _ProjectsWithTFMNoBuild _ProjectReferencesFromAssetsFile _ProjectFrameworks
	_BuiltProjectOutputGroupOutputIntermediate SatelliteDllsProjectOutputGroupOutputIntermediate _PathToPriFile _ResolvedCopyLocalPublishAssets
	_ResolvedCopyLocalBuildAssets _SourceItemsToCopyToPublishDirectory _SourceItemsToCopyToPublishDirectoryAlways _GeneratedFiles
	_ResolvedFileToPublishPreserveNewest _ResolvedFileToPublishAlways _ExcludeFromPublishPackageReference _UseBuildDependencyFile`))

// nugetTargets lists NuGet's pack targets, with their real dependencies. Each reads what the real one reads and hands on
// the same items, so a user's target has the effect that it has under MSBuild: in time, or too late.
func nugetTargets() []packTarget {
	targets := []packTarget{
		{Name: "Pack"},
		{Name: "_GetRestoreProjectStyle"},
		{Name: "_IntermediatePack", Do: func(i *instance) { i.Set("ContinuePackingAfterGeneratingNuspec", "true") }},
		{Name: "GenerateNuspec", If: func(i *instance) bool { return i.Is("IsPackable", "true") }, Do: inOuterBuild((*description).generateNuspec),
			DependsOn: "$(GenerateNuspecDependsOn) _CalculateInputsOutputsForPack _GetProjectReferenceVersions _InitializeNuspecRepositoryInformationProperties"},

		{Name: "ResolveRazorGenerateInputs"},
		{Name: "IncludeStaticWebAssetsPackItems", Do: inOuterBuild((*description).includeStaticWebAssets)},
		{Name: "_LoadPackInputItems", Do: func(i *instance) { i.Default("PackProjectInputFile", "$(MSBuildProjectFullPath)") }},
		{Name: "_GetTargetFrameworksOutput", Do: (*instance).listFrameworks},
		{Name: "_WalkEachTargetPerFramework", Do: inOuterBuild((*description).walkFrameworks)},
		{Name: "_GetPackageFiles", If: func(i *instance) bool { return i.Is("IncludeContentInPack", "true") }, Do: (*instance).listPackageFiles},
		{Name: "_GetAbsoluteOutputPathsForPack", Do: (*instance).makePathsAbsolute},
		{Name: "_GetOutputItemsFromPack", DependsOn: "_GetAbsoluteOutputPathsForPack", Do: setsUnknown("@_OutputPackItems")},
		{Name: "_CalculateInputsOutputsForPack", DependsOn: "_GetOutputItemsFromPack", Do: setsUnknown("@NuGetPackInput @NuGetPackOutput")},
		{Name: "_GetProjectReferenceVersions", If: func(i *instance) bool { return i.Is("NuspecFile", "") },
			DependsOn: "_GetAbsoluteOutputPathsForPack $(GetPackageVersionDependsOn)", Do: inOuterBuild((*description).listReferenceVersions)},
		{Name: "_GetProjectVersion", DependsOn: "$(GetPackageVersionDependsOn)", Do: (*instance).listVersion},
		{Name: "_InitializeNuspecRepositoryInformationProperties", If: func(i *instance) bool { return i.Is("SourceControlInformationFeatureSupported", "true") },
			DependsOn: "InitializeSourceControlInformation", Do: (*instance).setRepositoryProperties},

		{Name: "_GetBuildOutputFilesWithTfm", Do: (*instance).listBuildOutput, DependsOn: "BuiltProjectOutputGroup DocumentationProjectOutputGroup " +
			"SatelliteDllsProjectOutputGroup _AddPriFileToPackBuildOutput $(TargetsForTfmSpecificBuildOutput)"},
		{Name: "_AddPriFileToPackBuildOutput", Do: func(i *instance) { needMSBuildIfOn(i.Project, "IncludeProjectPriFile") }},
		{Name: "_GetTfmSpecificContentForPackage", DependsOn: "$(TargetsForTfmSpecificContentInPackage)", Do: (*instance).listFrameworkContent},
		{Name: "_GetDebugSymbolsWithTfm", DependsOn: "DebugSymbolsProjectOutputGroup $(TargetsForTfmSpecificDebugSymbolsInPackage)", Do: (*instance).listSymbols},
		{Name: "_GetFrameworkAssemblyReferences", DependsOn: "ResolveReferences", Do: (*instance).listFrameworkAssemblies},
		{Name: "_GetFrameworksWithSuppressedDependencies", Do: (*instance).listSuppressed},
	}
	return definedIn(eval.PackTargets, targets)
}

func definedIn(file eval.TargetsFile, targets []packTarget) []packTarget {
	for i := range targets {
		targets[i].File = file
	}
	return targets
}

func inOuterBuild(do func(*description)) func(*instance) {
	return func(i *instance) {
		switch {
		case i.d == nil || i != i.d.outerBuild:
			i.Fail(&eval.Unknown{At: diag.In(i.Path()), Construct: "a target that calls for NuGet's pack from within it"})
		case !i.d.onlySettings:
			do(i.d)
		}
	}
}

// setsUnknown is the body of a target of which we know only what it sets: properties, and item types as @Name.
func setsUnknown(names string) func(*instance) {
	return func(i *instance) {
		if !i.HasTargets() {
			return // Nobody is there to read them.
		}
		for name := range strings.FieldsSeq(names) {
			if itemType, ok := strings.CutPrefix(name, "@"); ok {
				i.MarkItemsUnknown(itemType, &eval.Unknown{At: diag.In(i.Path()), Construct: "the SDK's items of the type " + itemType})
			} else {
				i.SetValue(name, eval.Value{Unknown: &eval.Unknown{At: diag.In(i.Path()), Construct: "the SDK's value of the property " + name}})
			}
		}
	}
}

func needMSBuildIfOn(p *sdkmodel.Project, property string) {
	if p.Is(property, "true") {
		p.Fail(&eval.Unknown{At: p.Where(property), Construct: "the targets that " + property + " turns on"})
	}
}

// results runs a target, and returns the items that it hands to the build that asks.
func (i *instance) results(target, itemType string) []*eval.Item {
	i.build.Run(target)
	return i.Items(itemType)
}

func (i *instance) makePathsAbsolute() {
	for _, name := range [...]string{"RestoreOutput", "PackageOutput", "NuspecOutput"} {
		if value := i.Peek(name + "Path"); value.Unknown != nil {
			i.SetValue(name+"AbsolutePath", value)
		} else if path := i.Final(name + "Path"); path != "" {
			i.SetText(name+"AbsolutePath", eval.FullPath(i.Dir(), path))
		}
	}
}

// isPackable asks in a build of its own, in which a task that we lack is no reason to call MSBuild for a project that makes no package.
func (s *Describer) isPackable(p *sdkmodel.Project) bool {
	if p.Err() == nil && p.HasTargets() {
		s.start(p, nil).build.Repeat(append(eval.SplitList(p.Final("BeforePack")), "_IntermediatePack")...)
	}
	return p.Err() == nil && p.Is("IsPackable", "true")
}

// runPack runs the target Pack as far as GenerateNuspec, which writes the package, and warns of the rest.
func (d *description) runPack() {
	p := d.outer
	d.outerBuild = d.shared.start(p.Project, d)
	build, steps := d.outerBuild.build, eval.SplitList(p.Final("PackDependsOn"))
	last := slices.IndexFunc(steps, oneOf(" generatenuspec "))
	if last < 0 {
		p.Fail(&eval.Unknown{At: p.Where("PackDependsOn"), Construct: "a PackDependsOn without GenerateNuspec"})
		return
	}
	if build.RunWithoutHooksAfter("GenerateNuspec", steps[:last]...); p.Err() != nil || !d.Packable {
		return
	}
	for _, hook := range build.Left(append(steps[last:], "Pack")...) {
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "",
			"dotnet pack would run the target %s once the package is written, and nugettask does not", hook.Name))
	}
	for _, hook := range build.LeftSetting("PackageVersion") {
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(hook.At, "", "the target %s sets PackageVersion only during a build, so as in "+
			"dotnet pack --no-build it has no effect; add GenerateNuspec to its BeforeTargets", hook.Name))
	}
}
