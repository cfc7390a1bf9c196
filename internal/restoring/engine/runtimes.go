package engine

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// runtimeGraphs reads and merges each set of runtime.json files once in a run. The zero value is ready.
type runtimeGraphs struct {
	files  inputs.Shared[string, *rid.Graph]
	merged memo.Map[string, *rid.Graph]
}

// of joins the SDK's graph of runtime identifiers with those that the packages of a graph without a runtime bring.
func (r *runtimeGraphs) of(portable *resolve.Graph, reads *inputs.Recorder) (*rid.Graph, error) {
	var paths []string
	if path := portable.Target.RuntimeGraphPath; path != "" {
		paths = append(paths, path)
	}
	for _, n := range portable.Nodes {
		if n.Kind != resolve.Package || installedPackage(n) == nil {
			continue
		}
		installed := installedPackage(n)
		if files, _ := installed.Files(); slices.Contains(files, rid.FileName) {
			paths = append(paths, filepath.Join(installed.Folder, rid.FileName))
		}
	}
	graphs := make([]*rid.Graph, len(paths))
	for i, path := range paths {
		var err error
		if graphs[i], err = r.files.Do(reads, path, func(reads *inputs.Recorder) (*rid.Graph, error) {
			data, err := reads.ReadFile(path)
			if err != nil {
				return nil, err
			}
			return rid.Read(path, data)
		}); err != nil {
			return nil, diag.Errorf(diag.In(path), "NU1007", "the graph of runtimes cannot be read: %w", err)
		}
	}
	if noSDKIsInstalled := portable.Target.RuntimeGraphPath == "" && portable.Project.UsesNETSdk; noSDKIsInstalled {
		graphs, paths = slices.Insert(graphs, 0, builtinRuntimes()), append(paths, "built in")
	}
	return r.merged.Get(strings.Join(paths, "\x00"), func() *rid.Graph { return rid.Merge(graphs...) }), nil
}

var builtinRuntimes = sync.OnceValue(func() *rid.Graph { return rid.New(sdkmodel.BuiltinRuntimes()) })
