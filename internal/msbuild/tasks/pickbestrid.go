package tasks

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
)

// pickBestRid is the .NET SDK's task for the nearest of some runtime identifiers. Without a match, MSBuild gives the SDK's own error.
var pickBestRid = eval.Task{Parameters: "RuntimeGraphPath TargetRid SupportedRids", Run: func(c *eval.TaskCall) error {
	path, target, supported := strings.TrimSpace(c.Text("RuntimeGraphPath")), strings.TrimSpace(c.Text("TargetRid")), c.List("SupportedRids")
	if path != "" {
		path = eval.FullPath(c.Dir(), path)
	}
	if graph, err := sdkmodel.ReadRuntimeGraph(c.Recorder(), path); err == nil && graph.Has(target) {
		for _, candidate := range graph.Fallbacks(target) {
			if slices.ContainsFunc(supported, func(it *eval.Item) bool { return it.Include == candidate }) {
				c.OutputText("MatchingRid", candidate)
				return nil
			}
		}
	}
	return unknown(c, "the task PickBestRid, which finds no match for "+target)
}}
