package engine

import (
	"maps"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/packing/classic"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// workspace is the projects that an input stands for, and what they share.
type workspace struct {
	paths   []string
	classic bool // the input is one classic project
	// given are the global properties that the user set. They also go to restore and to the build.
	given globalprops.Set
	// globals adds those that the options stand for.
	globals     globalprops.Set
	solutionDir string

	builds    *project.Builds
	describer *sdkstyle.Describer
}

// openWorkspace reads through s.reads alone: all that it decides is in the key of the record, so no project depends on those reads.
func (s *session) openWorkspace(input string) (w *workspace, err error) {
	w = &workspace{paths: []string{input}}
	if w.given, err = globalprops.FromResponseFile(s.reads, filepath.Dir(input)); err != nil {
		return nil, err
	}
	for name, value := range s.Properties {
		w.given.Put(name, value)
	}
	if solution.Is(input) {
		err = s.openSolution(w, input)
	} else {
		err = s.openProject(w, input)
	}
	w.describer = &sdkstyle.Describer{Builds: w.builds}
	return w, err
}

func (s *session) openProject(w *workspace, path string) error {
	release, err := s.wantsRelease(w, path)
	switch {
	case err != nil:
		return err
	case w.classic:
		s.settleClassic(w, s.reads, filepath.Dir(path))
	case release && w.given.Get("Configuration") == "":
		w.given.Put("Configuration", "Release")
	default:
		s.settle(w, s.sdkProperties(w.given))
	}
	return nil
}

// wantsRelease reports whether dotnet pack would choose Release for a project, and leaves w ready for that.
func (s *session) wantsRelease(w *workspace, path string) (bool, error) {
	trial := s.sdkProperties(w.given)
	if trial.Get("Configuration") == "" {
		trial.Put("Configuration", "Release")
	}
	s.settle(w, trial)
	p, err := w.builds.Evaluate(s.reads, path)
	if err != nil {
		return false, err
	}
	w.classic = p.Classic
	return p.Err() != nil || !p.Is("PackRelease", "false"), nil
}

func (s *session) openSolution(w *workspace, path string) error {
	read := func() (*solution.Solution, error) {
		return solution.Read(s.reads, path, solution.Configuration{Name: w.given.Get("Configuration"), Platform: w.given.Get("Platform")})
	}
	found, err := read()
	if err != nil {
		return err
	}
	if paths := found.Built(); w.given.Get("Configuration") == "" && len(paths) > 0 {
		// As in dotnet pack, the first project speaks for all.
		release, err := s.wantsRelease(w, paths[0])
		if err == nil && release {
			w.given.Put("Configuration", "Release")
			found, err = read()
		}
		if err != nil {
			return err
		}
	}
	globals := s.sdkProperties(w.given)
	found.Describe(globals)
	w.paths, w.classic = found.Built(), false
	s.settle(w, globals)
	return nil
}

func (s *session) settle(w *workspace, globals globalprops.Set) {
	w.globals = globals
	w.builds = project.NewBuilds(project.Options{Dir: s.Dir, GlobalProperties: globals, Config: nugetconfig.NewLoader(s.Env)})
}

func (s *session) settleClassic(w *workspace, reads *inputs.Recorder, projectDir string) {
	if w.solutionDir = s.abs(s.SolutionDir); s.SolutionDir == "" {
		w.solutionDir = classic.SolutionDir(reads, projectDir)
	}
	if w.solutionDir != "" && w.given.Get("SolutionDir") == "" {
		w.given.Put("SolutionDir", propfunc.Escape(w.solutionDir+string(filepath.Separator)))
	}
	s.settle(w, with(w.given, map[string]string{projectfiles.RangeProperty: string(s.ProjectRange)}))
}

// sdkProperties adds the properties that dotnet pack sets for its flags.
func (o *Options) sdkProperties(given globalprops.Set) globalprops.Set {
	set := map[string]string{
		"_IsPacking": "true", "NoBuild": "true", "PackageVersion": o.Version, "VersionSuffix": o.Suffix, "MinClientVersion": o.MinClientVersion,
		"DeterministicTimestamp": o.Timestamp, projectfiles.RangeProperty: string(o.ProjectRange),
	}
	for name, path := range map[string]string{"PackageOutputPath": o.OutputDir, "NuspecBasePath": o.BasePath} {
		if path != "" {
			set[name] = o.abs(path)
		}
	}
	for name, on := range map[string]bool{
		"IncludeSymbols": o.Symbols != NoSymbols, "IncludeSource": o.Source, "Serviceable": o.Serviceable, "IsTool": o.Tool,
		"NoPackageAnalysis": o.NoAnalysis, "NoDefaultExcludes": o.NoDefaultExcludes, "OutputFileNamesWithoutVersion": o.NoVersionInName,
		"InstallPackageToOutputPath": o.Install, projectfiles.BundleProperty: o.BundleProjects,
	} {
		if on {
			set[name] = "true"
		}
	}
	if o.Symbols == Snupkg {
		set["SymbolPackageFormat"] = string(Snupkg)
	}
	return with(given, set)
}

// with returns a copy of given that also has the values that are not empty.
func with(given globalprops.Set, values map[string]string) globalprops.Set {
	all := globalprops.Set{}
	maps.Copy(all, given)
	for name, value := range values {
		if value != "" {
			all.Put(name, propfunc.Escape(value))
		}
	}
	return all
}
