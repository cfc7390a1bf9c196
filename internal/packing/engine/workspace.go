package engine

import (
	"context"
	"maps"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/packing/classic"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// workspace is the projects that an input stands for, and the global properties that they are evaluated with.
// For a manifest it has that one path, and evaluates nothing.
type workspace struct {
	paths   []string
	classic bool // the input is one classic project
	// given are the global properties that the user set, and the chosen configuration. They also go to restore and to the build.
	given globalprops.Set
	// globals adds those that the options stand for.
	globals     globalprops.Set
	solutionDir string
	builds      *project.Builds // evaluates with globals
	newBuilds   func(globalprops.Set) *project.Builds
}

// openWorkspace lists the projects and chooses their configuration.
// All that it decides is in the key of the record, so what it reads need not be recorded for any project.
func openWorkspace(ctx context.Context, reads *inputs.Recorder, o *Options, input string) (w *workspace, err error) {
	w = &workspace{paths: []string{input}, newBuilds: func(globals globalprops.Set) *project.Builds { return o.newBuilds(ctx, globals) }}
	if isManifest(input) {
		w.globals = o.Properties
		return w, nil
	}
	if w.given, err = globalprops.FromResponseFile(reads, filepath.Dir(input)); err != nil {
		return nil, err
	}
	for name, value := range o.Properties {
		w.given.Put(name, value)
	}
	if solution.Is(input) {
		return w, w.openSolution(reads, o, input)
	}
	return w, w.openProject(reads, o, input)
}

func (w *workspace) openProject(reads *inputs.Recorder, o *Options, path string) error {
	p, err := w.evaluateForRelease(reads, o, path)
	if err != nil {
		return err
	}
	if w.classic = p.Classic; w.classic {
		w.findSolutionDir(reads, o, filepath.Dir(path))
		w.setGlobals(with(w.given, map[string]string{projectfiles.RangeProperty: string(o.ProjectRange)}))
		return nil
	}
	if packsRelease(p) && w.given.Get("Configuration") == "" {
		w.given.Put("Configuration", "Release")
	}
	w.setGlobals(o.sdkProperties(w.given))
	return nil
}

func (w *workspace) openSolution(reads *inputs.Recorder, o *Options, path string) error {
	read := func() (*solution.Solution, error) {
		return solution.Read(reads, path, solution.Configuration{Name: w.given.Get("Configuration"), Platform: w.given.Get("Platform")})
	}
	found, err := read()
	if err != nil {
		return err
	}
	if paths := found.Built(); w.given.Get("Configuration") == "" && len(paths) > 0 {
		// As in dotnet pack, the first project decides for all.
		first, err := w.evaluateForRelease(reads, o, paths[0])
		if err == nil && packsRelease(first) {
			w.given.Put("Configuration", "Release")
			found, err = read()
		}
		if err != nil {
			return err
		}
	}
	globals := o.sdkProperties(w.given)
	found.Describe(globals)
	w.paths = found.Built()
	w.setGlobals(globals)
	return nil
}

// evaluateForRelease evaluates a project to learn its kind and its PackRelease. Unless the user has named
// a configuration it assumes Release, the usual answer, so that the files parsed here serve the later steps too.
func (w *workspace) evaluateForRelease(reads *inputs.Recorder, o *Options, path string) (*project.Build, error) {
	globals := o.sdkProperties(w.given)
	if globals.Get("Configuration") == "" {
		globals.Put("Configuration", "Release")
	}
	w.setGlobals(globals)
	return w.builds.Evaluate(reads, path)
}

// packsRelease reports whether dotnet pack would choose Release for a project.
func packsRelease(p *project.Build) bool { return p.Err() != nil || !p.Is("PackRelease", "false") }

func (w *workspace) setGlobals(globals globalprops.Set) {
	if w.builds == nil || !maps.Equal(globals, w.globals) {
		w.globals, w.builds = globals, w.newBuilds(globals)
	}
}

// findSolutionDir also sets $(SolutionDir), as nuget.exe does for a classic project.
func (w *workspace) findSolutionDir(reads *inputs.Recorder, o *Options, projectDir string) {
	if w.solutionDir = o.abs(o.SolutionDir); o.SolutionDir == "" {
		w.solutionDir = classic.SolutionDir(reads, projectDir)
	}
	if w.solutionDir != "" && w.given.Get("SolutionDir") == "" {
		w.given.Put("SolutionDir", propfunc.Escape(w.solutionDir+string(filepath.Separator)))
	}
}
