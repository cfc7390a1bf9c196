// Package sdkmodel finds the .NET SDK as dotnet does, and models what its files add to a project.
//
// The SDK's props and targets are never evaluated: that is where dotnet restore spends its time. The model sets the
// properties and items that restore depends on, at the points where the SDK would, and imports the user's files in
// between. What changes from one SDK to the next (pack versions, runtime identifiers) comes from the SDK's own tables.
// Every other property or item type that the SDK is known to set is listed in facts/properties.txt or facts/items.txt,
// so that reading it gives a value marked as unknown rather than empty text.
//
// SDK 8, 9 and 10 are modelled. Warnings of the SDK (NETSDK codes) are left to the build, which repeats them.
package sdkmodel

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const oldestMajor, newestMajor = 8, 10

// SDK is an installed SDK, or the built-in tables that serve when none is installed. It lives for one run, and is safe for concurrent use.
type SDK struct {
	Version version.Version
	// Builtin says that no SDK is installed, so that Root and Dir do not exist.
	Builtin bool
	Root    string // the folder of the dotnet program
	Dir     string // Root/sdk/Version

	options Options
	engine  eval.Engine
	startup []eval.Property // set before the first line of a project
	bundled []eval.Property // set by Sdk.props
	tables  []eval.ItemTable
	fsharp  string // the version of FSharp.Core

	graphs inputs.Shared[string, *rid.Graph]
	prunes inputs.Shared[pruneKey, *dgspec.VersionTable]
}

// The item types of the SDK's table of versions.
var tableTypes = [...]string{
	"KnownFrameworkReference", "KnownRuntimePack", "KnownAppHostPack", "KnownCrossgen2Pack", "KnownILCompilerPack",
	"KnownILLinkPack", "KnownWebAssemblySdkPack", "KnownAspNetCorePack", "ImplicitPackageReferenceVersion",
	"WindowsSdkSupportedTargetPlatformVersion",
}

// atLeast reports whether the SDK is this feature band or a later one.
func (s *SDK) atLeast(major, band int) bool { return s.Version.ReachesBand(major, band) }

// whyNotModelled is empty for an SDK whose projects we evaluate.
func (s *SDK) whyNotModelled() string {
	switch major := s.Version.Major(); {
	case major < oldestMajor:
		return "only SDK 8, 9 and 10 are modelled"
	case major > newestMajor && !s.options.AcceptNewer:
		return "only SDK 8, 9 and 10 are modelled; --evaluator=native treats it as 10"
	}
	return ""
}

// open reads the tables of an installed SDK. startDir is where dotnet would have been started.
func open(rec *inputs.Recorder, root string, v version.Version, startDir string, options Options) (*SDK, error) {
	s := &SDK{Version: v, Root: root, Dir: filepath.Join(root, "sdk", v.Original()), options: options}
	if s.whyNotModelled() != "" {
		return s, nil // Evaluate refuses each project.
	}
	read := func(file string) *eval.Evaluation {
		return s.engine.Evaluate(eval.Request{
			Path: filepath.Join(s.Dir, file), Recorder: rec, Globals: []eval.Property{{Name: "MSBuildVersion", Value: "17.0"}},
		})
	}
	versions := read(dotnethost.VersionsFile)
	names := strings.Fields(`NETCoreAppMaximumVersion BundledNETCoreAppTargetFrameworkVersion
		BundledNETCoreAppPackageVersion NETCoreSdkVersion SdkAnalysisLevel NETCoreSdkRuntimeIdentifier
		NETCoreSdkPortableRuntimeIdentifier BundledRuntimeIdentifierGraphFile _NETCoreSdkIsPreview`)
	if v.Major() > newestMajor { // It may have properties that the model has never heard of, and would take to be empty.
		names = append(names, fixedProperties(rec, versions.Path())...)
	}
	for _, name := range names {
		if value := versions.Get(name); value != "" {
			s.bundled = append(s.bundled, property(name, value))
		}
	}
	for _, itemType := range tableTypes {
		s.tables = append(s.tables, eval.ItemTable{Type: itemType, Items: versions.Items(itemType)})
	}
	// Without one of these two files the value stays unknown, which matters to few projects.
	s.fsharp = read(filepath.Join("FSharp", "Microsoft.FSharp.Core.NetSdk.props")).Get("FSCorePackageVersion")
	s.describe(read("Microsoft.NETCoreSdk.BundledMSBuildInformation.props").Get("BundledMSBuildVersion"), startDir)
	return s, versions.Err()
}

// fixedProperties names the properties that a file sets whatever the project says.
func fixedProperties(rec *inputs.Recorder, path string) (names []string) {
	data, _ := rec.ReadFile(path)
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil // Evaluating the file has reported it.
	}
	for group := range root.Named("PropertyGroup") {
		for _, el := range group.Children {
			if group.Attr("Condition")+el.Attr("Condition") == "" {
				names = append(names, el.Name)
			}
		}
	}
	return names
}

func property(name, text string) eval.Property {
	return eval.Property{Name: name, Value: propfunc.Escape(text)}
}

// describe lists the properties that say where MSBuild is.
func (s *SDK) describe(msbuildVersion, startDir string) {
	toolsMajor := "17.0"
	if s.atLeast(10, 0) {
		toolsMajor = "18.0"
	}
	s.startup = []eval.Property{
		property("MSBuildToolsPath", s.Dir),
		property("MSBuildBinPath", s.Dir),
		property("MSBuildExtensionsPath", s.Dir+string(filepath.Separator)),
		property("MSBuildExtensionsPath32", s.Dir),
		property("MSBuildExtensionsPath64", s.Dir),
		property("MSBuildSDKsPath", filepath.Join(s.Dir, "Sdks")),
		property("MSBuildStartupDirectory", startDir),
		property("MSBuildAssemblyVersion", toolsMajor),
		property("MSBuildVersion", msbuildVersion),
	}
}

// Project is a project evaluated under an SDK.
type Project struct {
	*eval.Evaluation
	sdk *SDK

	family        family
	building      bool       // whether output paths and pack's defaults are modelled too, as build.go does
	ownPublishDir eval.Value // PublishDir before the SDK gives it a default
	shared        []string   // the shared frameworks that ProcessFrameworkReferences has found
	// What has been imported so far. Like MSBuild, the model imports nothing twice.
	hasCommonProps, hasSDKProps, hasSDKTargets, hasNuGetTargets bool
}

// Evaluate evaluates a project for a restore, which skips imports that are missing or malformed.
func (s *SDK) Evaluate(rec *inputs.Recorder, path string, globals []eval.Property) *Project {
	p := &Project{sdk: s}
	s.engine.Evaluate(eval.Request{
		Path: path, Globals: globals, Toolset: (*toolset)(p), Presets: facts().Presets, Recorder: rec, SkipBadImports: true,
	})
	return p
}

// Restorable reports whether the project imports NuGet's targets, as every .NET project does.
func (p *Project) Restorable() bool { return p.hasNuGetTargets }

// needMSBuild ends the evaluation because the project uses something that is not modelled.
func (p *Project) needMSBuild(at diag.Position, construct string) {
	p.Fail(&eval.Unknown{At: at, Construct: construct})
}

// fail reports one of the SDK's errors at the place that set a property.
func (p *Project) fail(property, code, format string, args ...any) {
	p.Fail(diag.Errorf(p.Where(property), code, format, args...))
}

// on reports whether a switch that is needed is true.
func (p *Project) on(property string) bool { return p.Is(property, "true") }

// mayBeOn reports whether a switch is true or not known.
func (p *Project) mayBeOn(property string) bool {
	return p.Peek(property).Unknown != nil || p.on(property)
}

// empty reports whether a property that is needed is empty.
func (p *Project) empty(property string) bool { return p.Get(property) == "" }
