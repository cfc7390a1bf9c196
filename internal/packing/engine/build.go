package engine

import (
	"context"
	"path/filepath"
	"runtime"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// build runs dotnet build, or msbuild, with the configuration that pack will look for.
func build(ctx context.Context, reads *inputs.Recorder, o *Options, input string) error {
	w, err := openWorkspace(ctx, reads, o, input)
	if err != nil {
		return err
	}
	request := dotnet.Request{Dir: o.Dir, Env: o.Env, Input: input, Properties: w.given}
	if !w.classic {
		request.Properties = with(w.given, map[string]string{"VersionSuffix": o.Suffix, "PackageVersion": o.Version, "GeneratePackageOnBuild": "false"})
	}
	if w.classic || o.MSBuildPath != "" {
		request.Dotnet = findMSBuild(reads, o)
	}
	if request.Dotnet == "" && o.MSBuildPath == "" {
		request.Dotnet = dotnethost.Find(reads).Program
	}
	if request.Dotnet == "" {
		return diag.Errorf(diag.In(input), "NU5009", "there is no dotnet or msbuild to build with; put one on PATH, or build the project first")
	}
	return dotnet.Build(ctx, request, !o.NoRestore)
}

// findMSBuild returns "" if there is none.
func findMSBuild(reads *inputs.Recorder, o *Options) string {
	folders := filepath.SplitList(reads.Getenv("PATH"))
	if o.MSBuildPath != "" {
		folders = []string{o.abs(o.MSBuildPath)}
	}
	for _, folder := range folders {
		program := filepath.Join(folder, "msbuild")
		if runtime.GOOS == "windows" {
			program += ".exe"
		}
		if filepath.IsAbs(program) && reads.IsFile(program) {
			return program
		}
	}
	return ""
}
