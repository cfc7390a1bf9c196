package engine

import (
	"errors"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

// prepareProjects plans the packages of a project or a solution, after any build and restore that is due.
func (s *session) prepareProjects(input string) ([]*run, error) {
	if s.Build && !s.DryRun {
		if err := s.build(input); err != nil {
			return nil, err
		}
		s.disk.Untrace()
		s.lookAgain()
	}
	runs, err := s.planProjects(input)
	due := func(r *run) bool { return r.stale || r.UsesAssets && !s.NoBuild && !s.Build }
	if err != nil || s.NoRestore || s.DryRun || !slices.ContainsFunc(runs, due) {
		return runs, err
	}
	watched := s.disk.Untrace() // What restore replaces must not look like a change to a watcher.
	changed, err := s.restore(input)
	if err != nil || !changed && !watched {
		return runs, err
	}
	s.lookAgain()
	return s.planProjects(input)
}

func (s *session) planProjects(input string) (runs []*run, err error) {
	if s.workspace, err = s.openWorkspace(input); err != nil {
		return nil, err
	}
	return s.prepare(input, s.workspace.paths), nil
}

func (s *session) restore(input string) (changed bool, err error) {
	result, err := restoring.Run(s.ctx, restoring.Request{Trace: s.Trace, Follower: s.Follower, Options: restoring.Options{
		Dir: s.Dir, Env: s.Env, Input: input, Properties: s.workspace.given, ConfigFile: s.ConfigFile, PackagesDir: s.PackagesDir,
		Evaluator: s.Evaluator, Interactive: s.Interactive, Notify: s.Notify,
	}})
	s.report(result.Diagnostics...)
	return slices.ContainsFunc(result.Projects, func(p restoring.Project) bool { return p.Status != restoring.UpToDate }), err
}

func (s *session) build(input string) error {
	w, err := s.openWorkspace(input)
	if err != nil {
		return err
	}
	request := dotnet.Request{Dir: s.Dir, Env: s.Env, Input: input, Properties: w.given}
	if !w.classic {
		request.Properties = with(w.given, map[string]string{"VersionSuffix": s.Suffix, "PackageVersion": s.Version, "GeneratePackageOnBuild": "false"})
	}
	if w.classic || s.MSBuildPath != "" {
		request.Dotnet = s.findMSBuild()
	}
	if request.Dotnet == "" && s.MSBuildPath == "" {
		request.Dotnet = dotnethost.Find(s.reads).Program
	}
	if request.Dotnet == "" {
		return diag.Errorf(diag.In(input), "NU5009", "there is no dotnet or msbuild to build with; put one on PATH, or build the project first")
	}
	return dotnet.Build(s.ctx, request, !s.NoRestore)
}

func (s *session) findMSBuild() string {
	folders := filepath.SplitList(s.reads.Getenv("PATH"))
	if s.MSBuildPath != "" {
		folders = []string{s.abs(s.MSBuildPath)}
	}
	for _, folder := range folders {
		program := filepath.Join(folder, "msbuild")
		if runtime.GOOS == "windows" {
			program += ".exe"
		}
		if filepath.IsAbs(program) && s.reads.IsFile(program) {
			return program
		}
	}
	return ""
}

func (r *run) planProject() error {
	w := r.session.workspace
	p, err := w.builds.Evaluate(r.disk, r.input)
	switch {
	case err != nil:
		return err
	case !p.Classic:
		return r.planSDKProject(p)
	case !w.classic:
		if p.Peek("Language").Text != "" {
			r.report(diag.Infof(diag.In(r.input), "%s is a classic project, and is left out; pack it on its own.", filepath.Base(r.input)))
		}
		return nil
	}
	err = r.planClassicProject(p)
	if unknown, ok := errors.AsType[*eval.Unknown](err); ok {
		return diag.Errorf(unknown.At, "", "packing %s depends on %s, which only MSBuild can evaluate; set the value with -p:NAME=VALUE, "+
			"or pack a .nuspec file", r.input, unknown.Construct)
	}
	return err
}

// checkOutputs fails the later of two projects that would write the same file.
func checkOutputs(runs []*run) {
	owners := map[string]string{}
	for _, r := range runs {
		var output string
		if len(r.plans) > 0 {
			output = r.plans[0].output
		} else if len(r.Packages) > 0 {
			output = r.Packages[0].Path
		}
		if first, taken := owners[output]; taken && output != "" {
			r.report(diag.Errorf(diag.In(r.input), "", "%s also makes %s; give one of the projects another PackageId", first, output))
		}
		owners[output] = r.input
	}
}
