// Package dotnet asks the real MSBuild for the dgspec and the manifests of projects that depend on
// a value that only it can work out, and runs builds.
//
// MSBuild does not say which files it and its targets read, so no answer from here may be kept for a later run.
package dotnet

import (
	"bytes"
	"context"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Request says what to ask.
type Request struct {
	Dotnet string
	Dir    string // where it runs, which chooses the SDK
	Env    environ.Env
	// Input is a project or a solution. Only a solution gives its projects their own configurations.
	Input string
	// Only, unless nil, narrows Graph to these projects of Input, which must be a .sln or .slnx file.
	Only []string
	// Properties are global properties, with their values escaped as MSBuild has them.
	Properties map[string]string
}

// Build builds the one project or solution. Request.Dotnet may also be msbuild itself.
func Build(ctx context.Context, request Request, restore bool) error {
	args := []string{request.Input}
	if name := strings.ToLower(filepath.Base(request.Dotnet)); strings.HasPrefix(name, "dotnet") {
		if args = []string{"build", request.Input}; !restore {
			args = append(args, "--no-restore")
		}
	}
	_, log, err := request.run(ctx, append(args, "-nologo", "-v:quiet"))
	if err != nil {
		return log.explain(diag.Errorf(diag.In(request.Input), "NU5013", "the build failed: %w", err))
	}
	return nil
}

// withoutOurTargets keeps nugettask.targets from starting nugettask again. It comes last, so that it wins.
const withoutOurTargets = "-p:" + globalprops.UseTargets + "=false"

// run puts the request's properties between args and later, since of two switches for one property the later wins.
func (r Request) run(ctx context.Context, args []string, later ...string) (stdout []byte, _ log, err error) {
	for _, name := range slices.Sorted(maps.Keys(r.Properties)) {
		args = append(args, propertySwitch(name, r.Properties[name]))
	}
	command := exec.CommandContext(ctx, r.Dotnet, slices.Concat(args, later, []string{withoutOurTargets})...)
	command.Dir, command.Env = r.Dir, append(slices.Clone(r.Env), "DOTNET_NOLOGO=1")
	var out, errOut bytes.Buffer
	command.Stdout, command.Stderr = &out, &errOut
	if err = command.Run(); ctx.Err() != nil {
		err = ctx.Err()
	}
	return out.Bytes(), readLog(globalprops.Set(r.Properties).Secrets().Hide(out.String() + "\n" + errOut.String())), err
}

// propertySwitch also escapes what MSBuild splits a switch at, and the quotes that it drops.
func propertySwitch(name, escapedValue string) string {
	return "-p:" + name + "=" + strings.NewReplacer(";", "%3B", ",", "%2C", `"`, "%22").Replace(escapedValue)
}

func pathSwitch(name, path string) string { return propertySwitch(name, propfunc.Escape(path)) }

// scratchFolder is new, so MSBuild cannot take what an earlier run wrote to be up to date.
func (r Request) scratchFolder() (path string, remove func(), err error) {
	path, err = os.MkdirTemp(r.Env.Get("TMPDIR"), "nugettask-")
	return path, func() { _ = os.RemoveAll(path) }, err
}

// Restore has dotnet restore do the whole work, and returns its warnings.
func Restore(ctx context.Context, request Request) ([]Warning, error) {
	_, log, err := request.run(ctx, []string{"restore", request.Input, "-nologo", "-v:quiet"})
	if err != nil {
		return log.warnings, log.failure(diag.Errorf(diag.In(request.Input), "", "dotnet restore failed: %w.", err))
	}
	return log.warnings, nil
}
