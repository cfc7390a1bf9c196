package engine

import (
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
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

// Request is one pack. Beyond the options, it has what only our own commands ask for.
type Request struct {
	Options
	// Trace, unless nil, gets all that the run reads.
	Trace *inputs.Trace
	// Follower is passed on to a restore that the pack needs first.
	Follower restoring.Follower
}

// Options says what to pack, and how. The public pack.Options has the same fields, and says what each means.
type Options struct {
	Dir       string
	Env       []string
	Input     string
	OutputDir string
	BasePath  string

	Version          string
	Suffix           string
	MinClientVersion string
	Serviceable      bool
	Properties       map[string]string

	Exclude             []string
	NoDefaultExcludes   bool
	ExcludeEmptyFolders bool
	NoAnalysis          bool
	Symbols             SymbolFormat

	ProjectOptions

	Timestamp       string
	NoVersionInName bool
	Install         bool

	Force    bool
	DryRun   bool
	Progress func(packagePath string, done, total int64)
}

// ProjectOptions are the options that a manifest has no use for.
type ProjectOptions struct {
	Build       bool
	MSBuildPath string
	NoBuild     bool
	NoRestore   bool
	ConfigFile  string
	Interactive bool
	Offline     bool // only watch has it
	Notify      func(*Diagnostic)
	Observe     func(feed.Exchange)
	Evaluator   restoring.Evaluator

	Tool           bool
	Source         bool
	BundleProjects bool
	ProjectRange   Range

	PackagesDir, SolutionDir string
}

// newDisk starts a view of the file system, in which each path is looked at only once.
func (r *Request) newDisk() *inputs.Disk { return inputs.NewDisk(r.Env).TracedBy(r.Trace) }
