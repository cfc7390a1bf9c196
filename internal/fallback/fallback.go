// Package fallback asks the real MSBuild for the specs of projects that our evaluator cannot be trusted with.
package fallback

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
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
	command := exec.CommandContext(ctx, request.Dotnet, arguments(request, output)...)
	command.Dir, command.Env = request.Dir, append(slices.Clone(request.Env), "DOTNET_NOLOGO=1")
	printed, err := command.CombinedOutput()
	if ctx.Err() != nil {
		return spec.Graph{}, ctx.Err()
	}
	var data []byte
	if err == nil {
		data, err = os.ReadFile(output)
	}
	if err != nil {
		return spec.Graph{}, failure(request.Input, err, string(printed))
	}
	return spec.DecodeGraph(output, data)
}

func arguments(request Request, output string) []string {
	// MSBuild splits a switch at these, and drops quotes.
	protect := strings.NewReplacer(";", "%3B", ",", "%2C", `"`, "%22").Replace
	args := []string{
		"msbuild", request.Input, "-nologo", "-v:quiet", "-t:GenerateRestoreGraphFile",
		"-p:RestoreGraphOutputPath=" + protect(propfunc.Escape(output)),
	}
	for _, name := range slices.Sorted(maps.Keys(request.Properties)) {
		args = append(args, "-p:"+name+"="+protect(request.Properties[name]))
	}
	return args
}

// failure passes on MSBuild's own errors, or else the end of what it printed.
func failure(project string, cause error, printed string) error {
	lines := strings.FieldsFunc(printed, func(r rune) bool { return r == '\n' || r == '\r' })
	shown := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !strings.Contains(line, ": error ") })
	if len(shown) == 0 {
		shown = lines[max(len(lines)-5, 0):]
	}
	all := []error{diag.Errorf(diag.In(project), "", "dotnet msbuild could not evaluate the project: %w. Run dotnet restore to see more.", cause)}
	for _, line := range shown {
		all = append(all, fmt.Errorf("MSBuild says: %s", strings.TrimSpace(line)))
	}
	return errors.Join(all...)
}
