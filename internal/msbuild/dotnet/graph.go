package dotnet

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// Graph runs MSBuild once, and returns the specs of the input's projects and of all that they reference.
// The warnings are not in the specs, and come after a failure too.
func Graph(ctx context.Context, request Request) (dgspec.Graph, []Warning, error) {
	data, warnings, err := GraphFile(ctx, request)
	if err != nil {
		return dgspec.Graph{}, warnings, err
	}
	graph, err := dgspec.DecodeGraph("MSBuild's graph file", data)
	if runtime.GOOS == "windows" {
		for _, p := range graph.Projects {
			addVisualStudioRuntimes(p)
		}
	}
	return graph, warnings, err
}

// addVisualStudioRuntimes does for a classic project what dotnet's MSBuild, unlike Visual Studio's, has no targets file for.
// sdkmodel has the whole rule. A graph file lacks the properties for it, so this is its outcome for the usual project.
func addVisualStudioRuntimes(p *dgspec.Project) {
	if p.Style == dgspec.PackageReference && !p.UsesNETSdk && len(p.Runtimes) == 0 && len(p.Targets) == 1 && p.Targets[0].Framework.IsDesktop() {
		p.Runtimes = strings.Split(dgspec.VisualStudioRuntimes, ";")
	}
}

// GraphFile is Graph, with the file as MSBuild wrote it.
func GraphFile(ctx context.Context, request Request) ([]byte, []Warning, error) {
	scratch, remove, err := request.scratchFolder()
	if err != nil {
		return nil, nil, err
	}
	defer remove()
	input := request.Input
	if request.Only != nil {
		input = filepath.Join(scratch, "restore.slnf")
		if err := writeFilter(input, request.Input, request.Only); err != nil {
			return nil, nil, err
		}
	}
	output := filepath.Join(scratch, "restore.dgspec.json")
	_, log, err := request.run(ctx, []string{"msbuild", input, "-nologo", "-v:quiet", "-t:GenerateRestoreGraphFile"},
		pathSwitch("RestoreGraphOutputPath", output))
	var data []byte
	if err == nil {
		data, err = os.ReadFile(output)
	}
	if err != nil {
		return nil, log.warnings, log.failure(diag.Errorf(diag.In(request.Input), "",
			"dotnet msbuild could not evaluate the project: %w. Run dotnet restore to see more.", err))
	}
	return data, log.warnings, nil
}

// writeFilter writes a solution filter. Through one, projects keep their solution's configurations and Directory.Solution.props.
func writeFilter(path, solution string, projects []string) error {
	relative := make([]string, len(projects))
	for i, project := range projects {
		if inside, err := filepath.Rel(filepath.Dir(solution), project); err == nil {
			project = inside
		}
		relative[i] = filepath.ToSlash(project)
	}
	data, err := json.Marshal(map[string]any{"solution": map[string]any{"path": solution, "projects": relative}})
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}
