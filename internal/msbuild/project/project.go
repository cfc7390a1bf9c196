// Package project turns a project file into its spec (its entry in a dgspec.json file), as the target GenerateRestoreGraphFile does.
//
// It evaluates the project once, and once more for each framework if it has several. On each evaluation it runs NuGet's and the SDK's
// targets, done in Go (graph_targets.go), with the user's targets that hook them. A value that is unknown, because only MSBuild
// can work it out, ends in a NeedsMSBuild error at the moment it is read, and never in a guess.
package project

import (
	"crypto/sha256"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Options hold for a whole run. The environment is that of the recorders' Disk.
type Options struct {
	// Dir is the working folder. The search for global.json starts there, and paths in global properties are relative to it.
	Dir string
	// GlobalProperties are as after -p: on a command line, so %3B stands for a semicolon. When they describe a solution
	// (SolutionPath, SolutionFileName and SolutionExt), Configuration and Platform are the solution's, and are mapped to each project's.
	GlobalProperties map[string]string
	Config           *nugetconfig.Loader
	SDK              sdkmodel.Options
	// StaticGraph says that the solution has set RestoreUseStaticGraphEvaluation.
	StaticGraph bool
}

// Loader loads the projects of one run. It is safe for concurrent use.
type Loader struct {
	options  Options
	globals  []eval.Property
	solution string // the one that is being restored, if any

	graphTargets *eval.TargetTable[*instance] // nil outside a restore

	mapping inputs.Shared[string, *solution.Mapping]
	sdk     inputs.Shared[struct{}, *sdkmodel.SDK]
	ranges  memo.Map[string, *version.Range]
	central memo.Map[[sha256.Size]byte, *dgspec.VersionTable]

	mu      sync.Mutex
	notices []*diag.Diagnostic
}

// Result is a loaded project.
type Result struct {
	// Spec is nil for a project that does not import NuGet's targets. NuGet skips those, with NU1503 if they were asked for.
	// It lists project references whether or not their files exist.
	Spec *dgspec.Project
	// Settings are those of the nuget.config files in Spec.ConfigFiles. They are nil for a project without packages.
	Settings *nugetconfig.Settings
	// References are all the projects that it refers to. NuGet restores them all, even those that the spec
	// leaves out because of ReferenceOutputAssembly.
	References []string
	// Diagnostics are warnings and notices. NoWarn and the like have been applied, and NuGet logs none of them in the assets file.
	Diagnostics []*diag.Diagnostic
	// HasRestoreHooks says that its targets take part when dotnet restore is started on this project. See Loader.Entry.
	HasRestoreHooks bool
	// EngineWarnings is what MSBuild then does with the warnings of every project, after NuGet has applied their own settings.
	EngineWarnings dgspec.Warnings
}

// NeedsMSBuild is the error for a project whose spec depends on something that only MSBuild can work out.
type NeedsMSBuild struct {
	Project   string
	Position  diag.Position
	Construct string // a noun phrase, such as "the target AddPackages"
}

func (n *NeedsMSBuild) Error() string { return n.Unwrap().Error() }

// Unwrap returns the error as a diagnostic.
func (n *NeedsMSBuild) Unwrap() error {
	return diag.Errorf(n.Position, "", "Restoring %s depends on %s, which only MSBuild can evaluate.", n.Project, n.Construct)
}

// NewLoader returns a loader for one restore.
func NewLoader(options Options) *Loader {
	// dotnet restore sets these itself.
	l := newLoader(options, []eval.Property{{Name: "MSBuildIsRestoring", Value: "true"}, {Name: "ExcludeRestorePackageImports", Value: "true"}})
	l.graphTargets = newGraphTargets()
	return l
}

// newLoader puts the user's global properties after those that the dotnet command sets, so that the user's win.
func newLoader(options Options, commandGlobals []eval.Property) *Loader {
	l := &Loader{options: options, globals: slices.Clip(append(commandGlobals, propertiesOf(options.GlobalProperties)...))}
	if l.global("SolutionFileName") != "" && l.global("SolutionExt") != "" {
		l.solution = l.global("SolutionPath")
	}
	return l
}

func propertiesOf(globals map[string]string) (properties []eval.Property) {
	for _, name := range slices.Sorted(maps.Keys(globals)) {
		properties = append(properties, eval.Property{Name: name, Value: globals[name]})
	}
	return properties
}

// SDK returns the SDK of the run. Every Load fails with its error.
func (l *Loader) SDK(rec *inputs.Recorder) (*sdkmodel.SDK, error) {
	return l.sdk.Do(rec, struct{}{}, func(rec *inputs.Recorder) (*sdkmodel.SDK, error) {
		found, notices, err := sdkmodel.Find(rec, l.options.Dir, l.options.SDK)
		l.mu.Lock()
		defer l.mu.Unlock()
		l.notices = notices
		return found, err
	})
}

// Notices returns what concerns the whole run, such as that no SDK is installed. Call it after loading.
func (l *Loader) Notices() []*diag.Diagnostic {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.notices
}

// Load evaluates the project at an absolute path.
//
// The result is never nil. With the error NU1105 (a version that is no version, for one) its Spec is there but incomplete,
// because NuGet logs that error in the assets file.
func (l *Loader) Load(path string, rec *inputs.Recorder) (*Result, error) {
	result, err := l.load(path, rec, false)
	if _, isUnknown := errors.AsType[*NeedsMSBuild](err); isUnknown {
		// The full model is slower, and one that has read the date is out of date tomorrow, so it comes second.
		return l.load(path, rec, true)
	}
	return result, err
}

func (l *Loader) load(path string, rec *inputs.Recorder, inFull bool) (*Result, error) {
	found, globals, err := l.prepare(path, rec)
	if err != nil {
		return &Result{}, err
	}
	b := &builder{loader: l, sdk: found, rec: rec, globals: globals, inFull: inFull, result: &Result{}}
	if l.solution != "" {
		b.solution, _ = l.solutionMapping(rec) // globalsFor has had its error.
	}
	b.outer = b.evaluate(path, globals)
	p := b.outer
	hasRestoreHooks := l.solution == "" && hasRestoreHooks(p.Evaluation)
	switch {
	case p.Err() != nil:
	case p.Restorable():
		b.result.EngineWarnings = engineWarnings(p.Evaluation)
		b.build()
	case p.HasTarget("_IsProjectRestoreSupported"):
		p.Fail(&eval.Unknown{At: diag.In(path), Construct: "restore targets of its own"})
	}
	result, err := b.finish()
	result.HasRestoreHooks = hasRestoreHooks
	for _, p := range b.evaluations {
		p.Release()
	}
	return result, err
}

// prepare returns what every evaluation of a project starts from.
func (l *Loader) prepare(path string, rec *inputs.Recorder) (*sdkmodel.SDK, []eval.Property, error) {
	found, err := l.SDK(rec)
	if err != nil {
		return nil, nil, err
	}
	globals, err := l.globalsFor(path, rec)
	return found, globals, err
}

// globalsFor adds the configuration and platform that the solution, if there is one, has for the project.
func (l *Loader) globalsFor(path string, rec *inputs.Recorder) ([]eval.Property, error) {
	globals := append(slices.Clip(l.globals), eval.Property{Name: globalprops.UseTargets, Value: "false"})
	if l.solution == "" {
		return globals, nil
	}
	mapping, err := l.solutionMapping(rec)
	if err != nil {
		return nil, err
	}
	own := mapping.Of(path)
	return append(globals, eval.Property{Name: "Configuration", Value: own.Name}, eval.Property{Name: "Platform", Value: own.Platform}), nil
}

func (l *Loader) solutionMapping(rec *inputs.Recorder) (*solution.Mapping, error) {
	return l.mapping.Do(rec, l.solution, func(rec *inputs.Recorder) (*solution.Mapping, error) {
		return solution.ReadMapping(rec, l.solution, solution.Configuration{Name: l.global("Configuration"), Platform: l.global("Platform")})
	})
}

// withFramework returns the global properties of an inner build: the evaluation for one of a project's frameworks.
func withFramework(globals []eval.Property, alias string) []eval.Property {
	return append(slices.Clip(globals), eval.Property{Name: "TargetFramework", Value: alias})
}

func (l *Loader) global(name string) (value string) {
	for _, property := range l.globals {
		if strings.EqualFold(property.Name, name) {
			value = propfunc.Unescape(property.Value)
		}
	}
	return value
}
