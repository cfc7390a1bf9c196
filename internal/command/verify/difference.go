package verify

import (
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Difference is one field of a project's spec. The values are decoded JSON, and nil where the field is absent.
type Difference struct {
	Field   string `json:"field"` // the keys that lead to it, as in "restore > outputPath"
	Ours    any    `json:"nugettask"`
	MSBuild any    `json:"msbuild"`
}

// compare descends into the objects that both have. The order of an array counts, and that of keys does not.
func compare(field string, ours, theirs any) (found []Difference) {
	a, oursIsObject := ours.(map[string]any)
	b, theirsIsObject := theirs.(map[string]any)
	if !oursIsObject || !theirsIsObject {
		if reflect.DeepEqual(ours, theirs) {
			return nil
		}
		return []Difference{{field, ours, theirs}}
	}
	both := maps.Clone(a)
	maps.Copy(both, b)
	for _, key := range slices.Sorted(maps.Keys(both)) {
		found = append(found, compare(strings.TrimPrefix(field+" > "+key, " > "), a[key], b[key])...)
	}
	return found
}

// hideIn applies hide to every string and key of decoded JSON.
func hideIn(value any, hide func(string) string) any {
	switch value := value.(type) {
	case string:
		return hide(value)
	case []any:
		hidden := make([]any, len(value))
		for i, element := range value {
			hidden[i] = hideIn(element, hide)
		}
		return hidden
	case map[string]any:
		hidden := map[string]any{}
		for key, member := range value {
			hidden[hide(key)] = hideIn(member, hide)
		}
		return hidden
	}
	return value
}
