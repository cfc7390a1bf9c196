// Package fallback asks the real MSBuild for the specs and the manifests of projects that our evaluator
// cannot be trusted with, and runs builds.
package fallback

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/environ"
	"github.com/nugettask/nugettask/internal/inputs"
	"github.com/nugettask/nugettask/internal/propfunc"
	"github.com/nugettask/nugettask/internal/spec"
)

// FindDotnet returns the dotnet program on PATH or in DOTNET_ROOT, or "".
func FindDotnet(r *inputs.Recorder) string {
	name := "dotnet"
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	for _, folder := range append(filepath.SplitList(r.Getenv("PATH")), r.Getenv("DOTNET_ROOT")) {
		if program := filepath.Join(folder, name); filepath.IsAbs(program) && r.IsFile(program) {
			r.Stamp(program)
			return program
		}
	}
	return ""
}

// Request says what to ask.
type Request struct {
	Dotnet string
	Dir    string // where it runs, which chooses the SDK
	Env    environ.Env
	// Input is a project or a solution. Only a solution gives its projects their own configurations.
	Input string
	// Properties are global properties, with their values escaped as MSBuild has them.
	Properties map[string]string
}

// Graph runs MSBuild once, and returns the specs of the input's projects and of all that they reference.
func Graph(ctx context.Context, request Request) (spec.Graph, error) {
	scratch, err := os.MkdirTemp(request.Env.Get("TMPDIR"), "nugettask-")
	if err != nil {
		return spec.Graph{}, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	output := filepath.Join(scratch, "restore.dgspec.json")
	printed, err := request.run(ctx, arguments(request, output), "msbuild", request.Input)
	if ctx.Err() != nil {
		return spec.Graph{}, ctx.Err()
	}
	var data []byte
	if err == nil {
		data, err = os.ReadFile(output)
	}
	if err != nil {
		return spec.Graph{}, explain(diag.Errorf(diag.In(request.Input), "",
			"dotnet msbuild could not evaluate the project: %w. Run dotnet restore to see more.", err), string(printed))
	}
	return spec.DecodeGraph(output, data)
}

func arguments(request Request, output string) []string {
	return append([]string{"-t:GenerateRestoreGraphFile", "-p:RestoreGraphOutputPath=" + protect(propfunc.Escape(output))}, switches(request.Properties)...)
}

// explain adds MSBuild's own errors, or else the end of what it printed.
func explain(failure error, printed string) error {
	lines := strings.FieldsFunc(printed, func(r rune) bool { return r == '\n' || r == '\r' })
	shown := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !strings.Contains(line, ": error ") })
	if len(shown) == 0 {
		shown = lines[max(len(lines)-5, 0):]
	}
	all := []error{failure}
	for _, line := range shown {
		all = append(all, fmt.Errorf("MSBuild says: %s", strings.TrimSpace(line)))
	}
	return errors.Join(all...)
}
