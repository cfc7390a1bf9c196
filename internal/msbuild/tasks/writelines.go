package tasks

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// writeLinesToFile appends unless Overwrite is set. An encoding that is named gets a byte-order mark, as in .NET.
var writeLinesToFile = eval.Task{Parameters: "File Lines Overwrite Encoding WriteOnlyWhenDifferent", Effect: eval.Acts, Run: func(c *eval.TaskCall) error {
	files := c.List("File")
	if len(files) != 1 {
		return diag.Errorf(c.At, "MSB4044", "File of <WriteLinesToFile> must name one file.")
	}
	path, text := eval.FullPath(c.Dir(), files[0].Include), ""
	if c.Recorder().CannotBeFile(path) {
		return diag.Errorf(c.At, "MSB3491", "The lines cannot be written to %s, which is a folder or lies below a file.", path)
	}
	var data []byte
	if !c.Bool("Overwrite", false) && c.Recorder().IsFile(path) {
		earlier, err := c.Recorder().ReadFile(path)
		if err != nil {
			return diag.Errorf(c.At, "MSB3491", "The lines cannot be added to %s: %w", path, err)
		}
		data = slices.Clone(earlier)
	}
	encoding := strings.ToLower(strings.TrimSpace(c.Text("Encoding")))
	if encoding != "" && len(data) == 0 {
		text = "\uFEFF"
	}
	var lines []string
	for _, it := range c.List("Lines") {
		lines = append(lines, it.Include)
	}
	text += strings.Join(append(lines, ""), textfile.NewLine())
	switch encoding {
	case "", "utf-8":
		data = append(data, text...)
	case "unicode", "utf-16", "utf-16le":
		data, _ = binary.Append(data, binary.LittleEndian, utf16.Encode([]rune(text)))
	default:
		return unknown(c, "the encoding "+encoding)
	}
	c.Recorder().WriteLater(path, data)
	return nil
}}
