package sdkstyle

import (
	"slices"
	"strings"
)

// oneOf returns a test, in any letter case, for the names in a list. They are in lower case, with a space on both sides.
func oneOf(names string) func(string) bool {
	return func(name string) bool { return strings.Contains(names, " "+strings.ToLower(name)+" ") }
}

// distinct drops a list's repeats, and keeps its order.
func distinct(list []string) (items []string) {
	for _, item := range list {
		if !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

// isTrue knows the spellings that MSBuild accepts for a task's boolean parameter.
func isTrue(text string) bool {
	return slices.Contains([]string{"true", "on", "yes", "!false", "!off", "!no"}, strings.ToLower(text))
}
