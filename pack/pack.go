// Package pack makes NuGet packages from a manifest (.nuspec), as nuget.exe does.
//
// A run has four steps. The manifest is read, with its tokens replaced. Its rules
// give a plan: the entries of each package, with their sources. The plan is checked.
// Then the archive is written, beside its place, and renamed into it.
//
// Equal inputs give equal bytes. A package that fails leaves an older one as it was.
// The differences from NuGet are listed in docs/pack.md.
package pack

import (
	"context"

	"github.com/nugettask/nugettask/internal/diag"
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

// Options says what to pack, and how. Only Dir is required.
type Options struct {
	// Dir is the working folder. It must be absolute, and the other paths start from it.
	Dir string
	// Env is the environment, as NAME=value pairs. Without a home or cache folder in it, no pack is skipped.
	Env []string
	// Input is a manifest, or a folder with exactly one. It defaults to Dir.
	Input string
	// OutputDir is made if need be. It defaults to Dir.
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
	// Properties holds the values of tokens, by names in any letter case. NoWarn, WarningsAsErrors,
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
	Symbols SymbolFormat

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
	// Progress, unless nil, is told how many bytes of a package's files are done.
	Progress func(packagePath string, done, total int64)
}

// Result is what a run made and found. It is filled in after a failure too.
type Result struct {
	// Packages were written: the main one, then any symbol package.
	Packages []Package
	// Tokens are those of the manifest, with their values.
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
	Rule   string // the pattern that chose it
}

// Run packs. Its error joins the errors among the result's diagnostics, or is that of ctx.
func Run(ctx context.Context, options Options) (Result, error) {
	s := &session{Options: options, ctx: ctx}
	err := s.execute()
	if ctx.Err() != nil {
		return s.result, ctx.Err()
	}
	s.report(diag.From(err, diag.Position{})...)
	return s.result, diag.Failure(s.result.Diagnostics)
}
