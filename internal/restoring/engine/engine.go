// Package engine is the body of restore. The command line, the watcher, the server and the public package restore all call Run.
//
// A run has four steps, which run.go takes in turn:
//
//  1. input.go finds the projects, and record.go skips those whose inputs have not changed since the last run.
//     If nothing has, noop.go gives the result at once.
//  2. evaluate.go turns the others into specs, and msbuild.go asks MSBuild where it must. Together they make the plan.
//  3. job.go resolves each spec into graphs, installing packages as it finds them.
//  4. outputs.go writes each project's files. cachefile.go skips this step and the last if NuGet would.
package engine

import (
	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Request is one restore. Beyond the options, it has what only our own commands ask for.
type Request struct {
	Options
	// Trace, unless nil, gets all that the run reads.
	Trace *inputs.Trace
	// Follower is nil unless a watcher has started the run.
	Follower Follower
	// Inspect, unless nil, has the run show its specs and graphs, and perhaps stop there.
	Inspect *inspect.Request
}

// Options says what to restore, and how. Only Dir is required.
type Options struct {
	// Dir is the working folder. It must be absolute, and the other paths start from it.
	// As for a process that is started there, links in it are resolved, except on Windows.
	Dir string
	// Env is the whole environment, as NAME=value pairs.
	Env []string
	// Input is a project, a solution, a packages.config file, a graph file (*.dgspec.json),
	// or a folder with one project or solution. It defaults to Dir.
	Input string

	// Properties are MSBuild's global properties. NuGet's own, such as RestoreLockedMode,
	// RestoreForceEvaluate and RuntimeIdentifiers, mean what they do there.
	Properties map[string]string
	// Sources replace the configured sources. Each is a name from nuget.config, a URL or a folder.
	Sources []string
	// FallbackSources are asked after all others.
	FallbackSources []string
	// ConfigFile is used in place of the usual chain of nuget.config files.
	ConfigFile string
	// PackagesDir is the global packages folder, and for packages.config the packages folder.
	PackagesDir string
	// Evaluator says who evaluates projects.
	Evaluator Evaluator

	// Force resolves again though nothing has changed, so floating versions move.
	Force bool
	// Offline uses only what is on disk.
	Offline bool
	// Interactive lets credential providers ask the user.
	Interactive bool

	// PackagesConfig holds what applies to packages.config alone.
	PackagesConfig PackagesConfigOptions

	// Notify, unless nil, gets each notice that cannot wait for the result, such as a long wait for a lock.
	// It and Progress may be called from several goroutines.
	Notify func(*Diagnostic)
	// Progress, unless nil, is told how many projects or packages are done.
	Progress func(done, total int)
	// Observe, unless nil, is told of each HTTP request, as feed.Options says.
	Observe func(feed.Exchange)
}

// PackagesConfigOptions are the options that only packages.config has.
type PackagesConfigOptions struct {
	// SolutionDir is the folder that holds the packages folder, when no solution is restored.
	SolutionDir string
	// SaveMode is nupkg (the default), nuspec, or both with a semicolon.
	SaveMode string
	// Recursive also restores the projects that a project references.
	Recursive bool
	// DirectDownload adds nothing to the global packages folder.
	DirectDownload bool
	// RequireConsent fails unless nuget.config allows restore.
	RequireConsent bool
}

// Evaluator says who turns projects into specs.
type Evaluator string

// The evaluators.
const (
	Auto    Evaluator = ""        // ours, and MSBuild for the projects that need it
	Native  Evaluator = "native"  // ours; a project that needs MSBuild is an error
	MSBuild Evaluator = "msbuild" // dotnet msbuild, for every project
)

// Result is what a run did and found. It is filled in after a failure too.
type Result struct {
	// Projects are those that use PackageReference, in order of their paths.
	Projects []Project
	// PackagesFolders has an element if any packages.config file was restored.
	PackagesFolders []PackagesFolder
	// Installed counts the packages that were added to the global packages folder.
	Installed int
	// Diagnostics holds every notice, warning and error, in the same order on every run.
	Diagnostics []*Diagnostic
}

// Project is the outcome for one project.
type Project struct {
	Path   string
	Status Status
	// Reason says why the project was looked at again. It is empty if its recorded inputs had not changed.
	Reason string
}

// Status is what became of a project.
type Status string

// The outcomes.
const (
	UpToDate Status = "up-to-date"
	Restored Status = "restored"
	Failed   Status = "failed"
)

// PackagesFolder is the outcome of restoring packages.config files.
type PackagesFolder struct {
	Path              string
	Listed, Installed int
	// Present counts the packages that were there already. The rest have failed.
	Present int
}

// Diagnostic is a message with a severity, NuGet's code if it has one, and a position.
// Its Error method gives the line that MSBuild understands.
type Diagnostic = diag.Diagnostic
