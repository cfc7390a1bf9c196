package tasks

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

var convertToAbsolutePath = eval.Task{Parameters: "Paths", Run: func(c *eval.TaskCall) error {
	items := c.List("Paths")
	for i, it := range items {
		items[i] = it.Renamed(eval.FullPath(c.Dir(), it.Include))
	}
	c.Output("AbsolutePaths", items...)
	return nil
}}

var combinePath = eval.Task{Parameters: "BasePath Paths", Run: func(c *eval.TaskCall) error {
	items, base := c.List("Paths"), eval.Slashes(strings.TrimSpace(c.Text("BasePath")))
	if base != "" {
		base = filesearch.WithSeparator(base)
	}
	for i, it := range items {
		if !filepath.IsAbs(it.Include) {
			items[i] = it.Renamed(base + it.Include)
		}
	}
	c.Output("CombinedPaths", items...)
	return nil
}}

var findUnderPath = eval.Task{Parameters: "Files Path UpdateToAbsolutePaths", Run: func(c *eval.TaskCall) error {
	folder, absolute := filesearch.WithSeparator(eval.FullPath(c.Dir(), strings.TrimSpace(c.Text("Path")))), c.Bool("UpdateToAbsolutePaths", false)
	var inside, outside []*eval.Item
	for _, it := range c.List("Files") {
		switch path := eval.FullPath(c.Dir(), it.Include); {
		case !ordinal.HasPrefixFold(path, folder):
			outside = append(outside, it)
		case absolute:
			inside = append(inside, it.Renamed(path))
		default:
			inside = append(inside, it)
		}
	}
	c.Output("InPath", inside...)
	c.Output("OutOfPath", outside...)
	return nil
}}
