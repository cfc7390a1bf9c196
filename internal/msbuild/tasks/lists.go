package tasks

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

var removeDuplicates = eval.Task{Parameters: "Inputs", Run: func(c *eval.TaskCall) error {
	inputs, seen := c.List("Inputs"), map[string]bool{}
	var filtered []*eval.Item
	for _, it := range inputs {
		if key := strings.ToLower(it.Include); !seen[key] {
			seen[key], filtered = true, append(filtered, it)
		}
	}
	c.Output("Filtered", filtered...)
	c.OutputText("HadAnyDuplicates", propfunc.Text(len(filtered) < len(inputs)))
	return nil
}}

var findInList = eval.Task{Parameters: "List ItemSpecToFind CaseSensitive FindLastMatch MatchFileNameOnly", Run: func(c *eval.TaskCall) error {
	items, wanted := c.List("List"), strings.TrimSpace(c.Text("ItemSpecToFind"))
	if c.Bool("FindLastMatch", false) {
		slices.Reverse(items)
	}
	caseSensitive, nameOnly := c.Bool("CaseSensitive", false), c.Bool("MatchFileNameOnly", false)
	c.Output("ItemFound")
	for _, it := range items {
		name := it.Include
		if nameOnly {
			name = filepath.Base(eval.Slashes(name))
		}
		if name == wanted || !caseSensitive && strings.EqualFold(name, wanted) {
			c.Output("ItemFound", it)
			break
		}
	}
	return nil
}}
