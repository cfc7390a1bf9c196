package dotnet

import (
	"context"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// Graph runs MSBuild once, and returns the specs of the input's projects and of all that they reference.
// The warnings are not in the specs, and come after a failure too.
func Graph(ctx context.Context, request Request) (dgspec.Graph, []Warning, error) {
	scratch, remove, err := request.scratchFolder()
	if err != nil {
		return dgspec.Graph{}, nil, err
	}
	defer remove()
	output := filepath.Join(scratch, "restore.dgspec.json")
	_, log, err := request.run(ctx, []string{"msbuild", request.Input, "-nologo", "-v:quiet", "-t:GenerateRestoreGraphFile"},
		pathSwitch("RestoreGraphOutputPath", output))
	var data []byte
	if err == nil {
		data, err = os.ReadFile(output)
	}
	if err != nil {
		return dgspec.Graph{}, log.warnings, log.failure(diag.Errorf(diag.In(request.Input), "",
			"dotnet msbuild could not evaluate the project: %w. Run dotnet restore to see more.", err))
	}
	graph, err := dgspec.DecodeGraph(output, data)
	return graph, log.warnings, err
}
