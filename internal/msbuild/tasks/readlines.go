package tasks

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// readLinesFromFile gives nothing for a file that does not exist.
var readLinesFromFile = eval.Task{Parameters: "File", Run: func(c *eval.TaskCall) error {
	path := eval.FullPath(c.Dir(), strings.TrimSpace(c.Text("File")))
	if c.Output("Lines"); !c.Recorder().IsFile(path) {
		return nil
	}
	data, err := c.Recorder().ReadFile(path)
	if err != nil {
		return diag.Errorf(c.At, "MSB3501", "The lines of %s cannot be read: %w", path, err)
	}
	content, err := textfile.Decode(path, data)
	if err != nil {
		content = strings.ToValidUTF8(string(data), "\uFFFD") // As .NET reads it.
	}
	var lines []*eval.Item
	for line := range textfile.Lines(content) {
		if line = strings.Trim(line, "\x00 \t\r\n"); line != "" {
			lines = append(lines, eval.NewItem(line))
		}
	}
	c.Output("Lines", lines...)
	return nil
}}
