// Package pack makes NuGet packages from a manifest (.nuspec) or a classic project, as nuget.exe does,
// and from SDK-style projects and solutions, as dotnet pack --no-build does. It compiles nothing.
//
// Equal inputs give equal bytes, and are not packed twice. A package that fails leaves an older one as it was.
// The differences from NuGet are listed in docs/compatibility.md.
package pack

import (
	"context"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/structcopy"
	"github.com/nugettask/nugettask/internal/packing/engine"
	"github.com/nugettask/nugettask/restore"
	"github.com/nugettask/nugettask/tokens"
)

// SymbolFormat is a kind of symbol package.
type SymbolFormat string

// The kinds of symbol package.
const (
	NoSymbols     SymbolFormat = ""
	LegacySymbols SymbolFormat = "symbols.nupkg" // assemblies, symbols and source
	Snupkg        SymbolFormat = "snupkg"        // symbols only
)

// Range says which versions of a referenced project a package accepts.
type Range string

// The ranges, for a project with the version 1.2.3.
const (
	Minimum Range = "minimum" // 1.2.3 and above, as in NuGet
	Exact   Range = "exact"   // [1.2.3]
	Major   Range = "major"   // [1.2.3, 2.0.0)
	Minor   Range = "minor"   // [1.2.3, 1.3.0)
)

// Options says what to pack, and how. Only Dir is required.
type Options struct {
	// Dir is the working folder. It must be absolute, and the other paths start from it.
	// As for a process that is started there, links in it are resolved, except on Windows.
	Dir string
	// Env is the environment, as NAME=value pairs. Without a home or cache folder in it, no pack is skipped.
	Env []string
	// Input is a manifest, a project, a solution, or a folder with exactly one. It defaults to Dir.
	Input string
	// OutputDir is made if need be. It defaults to Dir, or to an SDK-style project's PackageOutputPath.
	OutputDir string
	// BasePath is where the manifest's paths start. It defaults to the manifest's folder.
	BasePath string

	// Version replaces the manifest's version, and is the value of $version$.
	Version string
	// Suffix replaces the version's prerelease label.
	Suffix string
	// MinClientVersion replaces the manifest's minClientVersion.
	MinClientVersion string
	// Serviceable marks the package as serviceable.
	Serviceable bool
	// Properties holds the values of tokens, and MSBuild's global properties, by names in any letter case.
	// NoWarn, WarningsAsErrors,
	// WarningsNotAsErrors, TreatWarningsAsErrors and DeterministicTimestamp also mean what they do in MSBuild.
	Properties map[string]string

	// Exclude lists patterns, from BasePath, of files to leave out.
	Exclude []string
	// NoDefaultExcludes keeps packages, and files such as .gitignore.
	NoDefaultExcludes bool
	// ExcludeEmptyFolders leaves out empty folders, which otherwise get a file named _._.
	ExcludeEmptyFolders bool
	// NoAnalysis skips the warnings about the package's layout and metadata.
	NoAnalysis bool
	// Symbols adds a symbol package, and takes symbols and source out of the main one.
	// For an SDK-style project, LegacySymbols leaves the kind to its SymbolPackageFormat.
	Symbols SymbolFormat

	// ProjectOptions apply to projects and solutions alone.
	ProjectOptions

	// Timestamp is the date of every entry: RFC 3339, seconds since 1970, "true" for now, or
	// "false" for the files' own dates. The default is SOURCE_DATE_EPOCH, or else "false".
	Timestamp string
	// NoVersionInName writes ID.nupkg.
	NoVersionInName bool
	// Install also writes the manifest and the package's SHA-512 to OutputDir. Symbols is then ignored, as in NuGet.
	Install bool

	// Force packs though nothing has changed since the last time.
	Force bool
	// DryRun plans and checks the packages, and writes nothing.
	DryRun bool
	// Progress, unless nil, is told how many bytes of a package's files are done. A solution's packages call it side by side.
	Progress func(packagePath string, done, total int64)
}

// ProjectOptions are the options that a manifest has no use for.
type ProjectOptions struct {
	// Build runs dotnet build, or msbuild for a classic project, first.
	Build bool
	// MSBuildPath is the folder of the msbuild to build with.
	MSBuildPath string
	// NoBuild takes the last restore as it is, unless a project file is newer. Otherwise all of restore's inputs are checked.
	NoBuild bool
	// NoRestore never restores.
	NoRestore bool
	// ConfigFile, Interactive and Notify are passed on to restore.
	ConfigFile  string
	Interactive bool
	Notify      func(*Diagnostic)
	// Evaluator says who evaluates SDK-style projects.
	Evaluator restore.Evaluator

	// Tool puts the built files in tools/, not in lib/.
	Tool bool
	// Source adds a symbol package with the source files of an SDK-style project.
	Source bool
	// BundleProjects packs the assemblies and takes over the dependencies of referenced projects that have no
	// package of their own. For a classic project it is nuget.exe's -IncludeReferencedProjects.
	BundleProjects bool
	// ProjectRange defaults to the project's ProjectDependencyRange, or else to Minimum.
	ProjectRange Range

	// PackagesDir is the folder of restored packages. SolutionDir is where a classic project's is looked for.
	PackagesDir, SolutionDir string
}

// Result is what a run made and found. It is filled in after a failure too.
type Result struct {
	// Packages were written: for each project the main one, then any symbol package.
	Packages []Package
	// Tokens are those of the manifests that were read, with their values.
	Tokens []tokens.Use
	// Diagnostics holds every notice, warning and error.
	Diagnostics []*Diagnostic
}

// Diagnostic is a message with a severity, NuGet's code if it has one, and a position.
// Its Error method gives the line that MSBuild understands.
type Diagnostic = diag.Diagnostic

// Package is a file that was written.
type Package struct {
	Path        string
	ID, Version string
	Size        int64 // 0 in a dry run
	// UpToDate says that the file was left as it was, because nothing has changed. Entries is then nil.
	UpToDate bool
	// Entries are the packed files in order of their paths, without the manifest and the zip's own parts.
	Entries []Entry
}

// Entry is a file in a package.
type Entry struct {
	Path   string // in the package, with forward slashes
	Source string // on disk; a folder if the entry is the placeholder for an empty one
	Rule   string // the pattern, the item or the kind of build output that chose it
}

// Run packs. Its error joins the errors among the result's diagnostics, or is that of ctx.
func Run(ctx context.Context, options Options) (Result, error) {
	result, err := engine.Run(ctx, engine.Request{Options: structcopy.To[engine.Options](options)})
	return structcopy.To[Result](result), err
}
