package workspace

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// NamesFramework reports whether what a user typed is a target's alias or its framework.
func NamesFramework(typed, alias string, target framework.Framework) bool {
	return strings.EqualFold(typed, alias) || framework.Parse(typed) == target
}

// WantsFramework reports whether a target is among those that a user typed. No names mean all.
func WantsFramework(typed []string, alias string, target framework.Framework) bool {
	return len(typed) == 0 || slices.ContainsFunc(typed, func(name string) bool { return NamesFramework(name, alias, target) })
}
