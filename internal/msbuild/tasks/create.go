package tasks

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

var createProperty = eval.Task{Parameters: "Value", Run: func(c *eval.TaskCall) error {
	var values []*eval.Item
	for _, it := range c.List("Value") {
		values = append(values, eval.NewItem(it.Include)) // The parameter is a list of texts, without metadata.
	}
	if values == nil {
		values = []*eval.Item{eval.NewItem("")} // It empties the property.
	}
	c.Output("Value", values...)
	c.Output("ValueSetByTask", values...)
	return nil
}}

var createItem = eval.Task{Parameters: "Include Exclude AdditionalMetadata PreserveExistingMetadata", Run: func(c *eval.TaskCall) error {
	items, preserve := c.Files("Include", "Exclude"), c.Bool("PreserveExistingMetadata", false)
	for _, pair := range c.List("AdditionalMetadata") {
		key, value, ok := strings.Cut(pair.Include, "=")
		if key = strings.TrimSpace(key); !ok || key == "" {
			return diag.Errorf(c.At, "MSB3031", "AdditionalMetadata must be NAME=value, not %q.", pair.Include)
		}
		for i, it := range items {
			if !preserve || c.MetadataOf(it, key) == "" {
				items[i] = it.With(key, strings.TrimSpace(value))
			}
		}
	}
	c.Output("Include", items...)
	return nil
}}
