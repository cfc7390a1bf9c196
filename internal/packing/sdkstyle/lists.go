package sdkstyle

import (
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// oneOf returns a test, in any letter case, for the names in a list. They are in lower case, with a space on both sides.
func oneOf(names string) func(string) bool {
	return func(name string) bool { return strings.Contains(names, " "+strings.ToLower(name)+" ") }
}

// isTrue knows the spellings that MSBuild accepts for a task's boolean parameter.
func isTrue(text string) bool {
	value, _ := eval.ParseBool(text)
	return value
}
