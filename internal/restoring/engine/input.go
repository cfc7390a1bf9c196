package engine

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// input is what the file named on the command line asks for.
type input struct {
	path  string
	reads *inputs.Recorder
	// shared holds the reads that every project depends on.
	shared *inputs.Recorder
	// roots are the projects to restore, with all that they reference.
	roots []string

	// given are the global properties that the user set. globals adds those that describe a solution.
	given, globals globalprops.Set
	// switches hold for every project. A project that is the input, or a solution's targets, may set them too.
	switches dgspec.Switches

	solution *solution.Solution // may be nil
	entry    *project.Entry     // nil unless the user's targets have a say in the build of Restore
	// skipsRestoreHooks says that the hooks on Restore are not ours to run.
	skipsRestoreHooks bool
	graph             *dgspec.Graph // may be nil
}

func isGraphFile(path string) bool {
	return ordinal.HasSuffixFold(path, ".json") || ordinal.HasSuffixFold(path, ".dg")
}

// findInput returns the file to restore. In a folder it chooses as MSBuild does.
func findInput(reads *inputs.Recorder, dir, named string) (string, error) {
	path := filepath.Clean(cmp.Or(named, dir))
	if !reads.Exists(path) {
		return "", diag.Errorf(diag.Position{}, "MSB1009", "%s does not exist. Name a project, a solution or a packages.config file.", path)
	}
	if !reads.IsDir(path) {
		return path, nil
	}
	entries, err := reads.ReadDir(path)
	if err != nil {
		return "", err
	}
	var solutions, filters, projects, lists []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case entry.IsDir():
		case solution.IsFilter(name):
			filters = append(filters, name)
		case solution.Is(name):
			solutions = append(solutions, name)
		case solution.IsProject(name):
			projects = append(projects, name)
		case strings.EqualFold(name, "packages.config"):
			lists = append(lists, name)
		}
	}
	found := slices.Concat(solutions, projects)
	for _, lastResort := range [][]string{filters, lists} {
		if len(found) == 0 {
			found = lastResort
		}
	}
	switch {
	case len(found) == 0:
		return "", diag.Errorf(diag.Position{}, "MSB1003", "%s has no project, solution or packages.config file. Name one.", path)
	case len(found) == 1, len(solutions) == 1 && len(projects) == 1 && strings.EqualFold(filesearch.Stem(found[0]), filesearch.Stem(found[1])):
		return filepath.Join(path, found[0]), nil
	case named != "":
		return "", diag.Errorf(diag.Position{}, "MSB1050", "%s has %s. Name the one to restore.", path, strings.Join(found, " and "))
	}
	return "", diag.Errorf(diag.Position{}, "MSB1011", "this folder has %s. Name the one to restore.", strings.Join(found, " and "))
}

// readInput lists the projects, and settles the global properties.
func readInput(path string, options *Options, shared *inputs.Recorder, config *nugetconfig.Loader) (*input, error) {
	in := &input{path: path, reads: shared.Fork(), shared: shared, roots: []string{path}}
	var err error
	if in.globals, err = globalProperties(options, config, shared, filepath.Dir(path)); err != nil {
		return nil, err
	}
	in.given, in.switches = maps.Clone(in.globals), switchesOf(in.globals, shared)
	switch {
	case solution.Is(path):
		return in, in.readSolution()
	case isGraphFile(path):
		data, err := in.shared.ReadFile(path)
		if err != nil {
			return nil, err
		}
		graph, err := dgspec.DecodeGraph(path, data)
		in.graph, in.roots, in.switches.NoDependencies = &graph, graph.Restore, true
		return in, err
	case !solution.IsProject(path):
		return nil, diag.Errorf(diag.In(path), "MSB4025", "this is no project, solution, packages.config or graph file. Name one of those.")
	}
	return in, nil
}

func (in *input) readSolution() (err error) {
	wanted := solution.Configuration{Name: in.globals.Get("Configuration"), Platform: in.globals.Get("Platform")}
	if in.solution, err = solution.Read(in.reads, in.path, wanted); err != nil {
		return err
	}
	in.roots = in.solution.Built()
	in.solution.Describe(in.globals)
	return nil
}

// globalProperties joins those of Directory.Build.rsp, those that were given, and those that the options stand for.
func globalProperties(options *Options, config *nugetconfig.Loader, reads *inputs.Recorder, folder string) (globalprops.Set, error) {
	globals, err := globalprops.FromResponseFile(reads, folder)
	if err != nil {
		return nil, err
	}
	for name, value := range options.Properties {
		globals.Put(name, value)
	}
	sources, err := locateSources(options, config, reads, folder, options.Sources)
	if err != nil {
		return nil, err
	}
	extraSources, err := locateSources(options, config, reads, folder, options.FallbackSources)
	for name, value := range map[string]string{
		"RestoreSources": sources, "RestoreAdditionalProjectSources": extraSources,
		"RestoreConfigFile": propfunc.Escape(options.ConfigFile), "RestorePackagesPath": propfunc.Escape(options.PackagesDir),
	} {
		if value != "" {
			globals.Put(name, value)
		}
	}
	return globals, err
}

// locateSources turns sources as they were typed into an MSBuild list of URLs and absolute paths.
func locateSources(options *Options, config *nugetconfig.Loader, reads *inputs.Recorder, folder string, typed []string) (string, error) {
	if len(typed) == 0 {
		return "", nil
	}
	var settings *nugetconfig.Settings
	var err error
	if options.ConfigFile != "" {
		settings, err = config.LoadFile(reads, options.ConfigFile)
	} else {
		settings, err = config.Load(reads, folder)
	}
	if err != nil {
		return "", err
	}
	located := make([]string, len(typed))
	for i, text := range typed {
		located[i] = propfunc.Escape(settings.SourceFromFlag(text, options.Dir).Location.Raw())
	}
	return strings.Join(located, ";"), nil
}

// solutionDir is empty unless the input is a solution.
func (in *input) solutionDir() string {
	if in.solution == nil {
		return ""
	}
	return filepath.Dir(in.solution.Path)
}

// positionOf returns where the input names a project.
func (in *input) positionOf(project string) diag.Position {
	if in.solution != nil {
		for _, p := range in.solution.Projects {
			if p.Path == project {
				return p.Position
			}
		}
	}
	return diag.In(in.path)
}

func isSerial(globals globalprops.Set) bool { return globals.IsTrue("RestoreDisableParallel") }

// switchesOf reads the switches that global properties or the environment set.
func switchesOf(globals globalprops.Set, reads *inputs.Recorder) dgspec.Switches {
	return dgspec.SwitchesOf(func(name, value string) bool {
		inherited, _ := reads.GetenvFold(name)
		return strings.EqualFold(cmp.Or(globals.Get(name), inherited), value)
	})
}
