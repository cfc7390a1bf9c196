package tasks

import (
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

var makeDir = eval.Task{Parameters: "Directories", Effect: eval.Acts, Run: func(c *eval.TaskCall) error {
	var made []*eval.Item
	for _, it := range c.List("Directories") {
		path := eval.FullPath(c.Dir(), it.Include)
		if c.Recorder().CannotBeFolder(path) {
			return diag.Errorf(c.At, "MSB3191", "The folder %s cannot be made, because a file is in the way.", path)
		}
		if c.Recorder().MakeFolderLater(path); !slices.ContainsFunc(made, func(earlier *eval.Item) bool { return earlier.Is(it.Include) }) {
			made = append(made, it)
		}
	}
	c.Output("DirectoriesCreated", made...)
	return nil
}}
