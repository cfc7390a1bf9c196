// Package dgspec holds what restore needs to know of a project: its entry in a *.nuget.dgspec.json file.
// It is the border between evaluation and restore. A spec comes from our evaluator or from a graph
// file that MSBuild wrote, and the rest of restore cannot tell which.
//
// Lists stay in the project's order, and the encoder sorts them as NuGet does.
// A spec must not change once it is in use: its encoded bytes are kept.
package dgspec

import (
	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Style is how a project gets its packages.
type Style string

// The styles that a spec can have. Only the first is restored into an assets file.
const (
	PackageReference Style = "PackageReference"
	PackagesConfig   Style = "PackagesConfig"
	Unknown          Style = ""
)

// Project is one project's spec. Paths are absolute.
type Project struct {
	Path    string          // the project file, which is also its unique name
	Name    string          // the id under which others see it
	Version version.Version // zero if it has none; see PackageVersion
	Style   Style

	// SDK is the version of the SDK that will read our files. It decides their format. Zero means the newest.
	SDK version.Version
	// AnalysisLevel is SdkAnalysisLevel, or zero.
	AnalysisLevel version.Version
	UsesNETSdk    bool

	PackagesPath       string
	OutputPath         string // with its final slash, if MSBuild has one
	PackagesConfigPath string
	FallbackFolders    []string
	ConfigFiles        []string
	Sources            []string

	CrossTargeting        bool
	ValidateRuntimeAssets bool
	SkipContentFileWrite  bool
	LegacyResolver        bool // RestoreUseLegacyDependencyResolver

	Central  Central
	Warnings Warnings
	Lock     Lock
	Audit    *Audit
	Switches Switches

	// OriginalFrameworks are the aliases as written, or the short name in a classic project.
	OriginalFrameworks []string
	Targets            []*Target
	Runtimes           []string
	Supports           []string

	encoded jsonfile.Fragment
}

// Central holds the switches of central package management.
type Central struct {
	Enabled, AllowFloating, OverrideDisabled, TransitivePinning bool
}

// Warnings says what becomes of warnings. The lists hold NuGet's codes alone, in upper case.
type Warnings struct {
	AllAsErrors                   bool
	NoWarn, AsErrors, NotAsErrors []string
}

// Lock holds the settings of the lock file, as they were written.
type Lock struct {
	Use    string // RestorePackagesWithLockFile
	Path   string // NuGetLockFilePath
	Locked bool
}

// Audit holds the settings of the vulnerability audit, as they were written.
type Audit struct {
	Enable, Level, Mode string
	Suppressed          []string
}

// Switches are MSBuild properties that steer a run and are not part of the dgspec file.
type Switches struct {
	Force               bool // RestoreForce
	ForceEvaluate       bool // RestoreForceEvaluate
	NoHTTPCache         bool // RestoreNoCache, RestoreNoHttpCache
	IgnoreFailedSources bool // RestoreIgnoreFailedSources
	NoDependencies      bool // RestoreRecursive is false
}

// SwitchesOf reads the switches from the properties of the file that is restored. NuGet ignores those of any other project.
func SwitchesOf(is func(property, value string) bool) Switches {
	return Switches{
		Force: is("RestoreForce", "true"), ForceEvaluate: is("RestoreForceEvaluate", "true"),
		NoHTTPCache:         is("RestoreNoCache", "true") || is("RestoreNoHttpCache", "true"),
		IgnoreFailedSources: is("RestoreIgnoreFailedSources", "true"), NoDependencies: is("RestoreRecursive", "false"),
	}
}

// Target is a project as it is for one of its frameworks.
type Target struct {
	Alias     string // TargetFramework as written; empty in a classic project
	Framework framework.Framework
	// Secondary is the second framework of C++/CLI, or zero.
	Secondary framework.Framework
	// Imports are the frameworks to fall back to: AssetTargetFallback, or else PackageTargetFallback.
	Imports             []framework.Framework
	AssetTargetFallback bool
	Warn                bool

	Dependencies        []Dependency
	Projects            []ProjectReference
	Downloads           []Download
	FrameworkReferences []FrameworkReference
	RuntimeGraphPath    string

	// Projects that have equal tables should share them: each is then encoded once.
	CentralVersions *VersionTable
	Prune           *VersionTable // ranges such as (,4.7.32767]
}

// Dependency is a PackageReference.
type Dependency struct {
	ID string
	// Range is nil when no version is given, here or centrally. With an override, it is the override.
	Range    *version.Range
	Override *version.Range
	// Include is IncludeAssets less ExcludeAssets. Private is PrivateAssets, by default DefaultPrivate.
	Include, Private Assets

	NoWarn               []string
	Aliases              string
	AutoReferenced       bool
	GeneratePathProperty bool
	CentrallyManaged     bool

	Position diag.Position // where it is written, if that is known
}

// ProjectReference is a reference to another project. The defaults are AllAssets, none and DefaultPrivate.
type ProjectReference struct {
	Path                      string
	Include, Exclude, Private Assets
	Position                  diag.Position
}

// Download is one version of a PackageDownload.
type Download struct {
	ID    string
	Range *version.Range
}

// FrameworkReference names a shared framework.
type FrameworkReference struct {
	Name    string
	Private bool
}

// SDKAtLeast reports whether the project's SDK is at least this feature band, such as 10, 300.
func (p *Project) SDKAtLeast(major, band int) bool {
	return p.SDK.IsZero() || p.SDK.ReachesBand(major, band)
}

// LevelAtLeast reports whether behaviour that came with this feature band is on. Classic projects always get it.
func (p *Project) LevelAtLeast(major, band int) bool {
	if p.AnalysisLevel.IsZero() {
		return !p.UsesNETSdk && p.SDKAtLeast(major, band)
	}
	return p.AnalysisLevel.ReachesBand(major, band) && p.SDKAtLeast(major, band)
}

// VisualStudioRuntimes are what Visual Studio's MSBuild gives a classic project that names no runtime.
const VisualStudioRuntimes = "win;win-x86;win-x64;win-arm64"
