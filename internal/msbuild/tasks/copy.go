package tasks

import (
	"path/filepath"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// The parameters after the first three say only how MSBuild gets the same files there.
const copyParameters = `SourceFiles DestinationFiles DestinationFolder
	SkipUnchangedFiles OverwriteReadOnlyFiles Retries RetryDelayMilliseconds UseHardlinksIfPossible`

var copyTask = eval.Task{Parameters: copyParameters, Effect: eval.Acts, Run: func(c *eval.TaskCall) error {
	sources, copies, folders := c.List("SourceFiles"), c.List("DestinationFiles"), c.List("DestinationFolder")
	switch {
	case sources == nil:
		copies = nil
	case copies == nil && folders == nil:
		return diag.Errorf(c.At, "MSB3023", "<Copy> needs DestinationFiles or DestinationFolder.")
	case copies != nil && folders != nil:
		return diag.Errorf(c.At, "MSB3022", "<Copy> takes DestinationFiles or DestinationFolder, not both.")
	case len(folders) > 1:
		return diag.Errorf(c.At, "MSB4094", "DestinationFolder of <Copy> must name one folder.")
	case folders != nil:
		for _, it := range sources {
			copies = append(copies, eval.NewItem(filepath.Join(eval.Slashes(folders[0].Include), filepath.Base(eval.Slashes(it.Include)))))
		}
	case len(copies) != len(sources):
		return diag.Errorf(c.At, "MSB3094", "<Copy> has %d SourceFiles and %d DestinationFiles. Give one for each.", len(sources), len(copies))
	}
	for i, it := range sources {
		from, to := eval.FullPath(c.Dir(), it.Include), eval.FullPath(c.Dir(), copies[i].Include)
		if c.Recorder().CannotBeFile(to) {
			return diag.Errorf(c.At, "MSB3024", "%s cannot be copied to %s, which is a folder or lies below a file.", from, to)
		}
		if err := c.Recorder().CopyLater(from, to); err != nil {
			return diag.Errorf(c.At, "MSB3030", "%s cannot be copied, because there is no such file.", from)
		}
		copies[i] = copies[i].WithDefaultsOf(it)
	}
	c.Output("CopiedFiles", copies...)
	c.Output("DestinationFiles", copies...)
	return nil
}}
