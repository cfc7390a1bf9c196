package workspace

import (
	"errors"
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

// FrameworkFilter picks the targets that a user has typed, and notices if there are none.
type FrameworkFilter struct {
	Typed   []string
	matched bool
}

// Wants is WantsFramework.
func (f *FrameworkFilter) Wants(alias string, target framework.Framework) bool {
	wanted := WantsFramework(f.Typed, alias, target)
	f.matched = f.matched || wanted
	return wanted
}

// Err is nil unless names were typed and no target has had one.
func (f *FrameworkFilter) Err() error {
	if f.matched || len(f.Typed) == 0 {
		return nil
	}
	return errors.New("no project targets " + strings.Join(f.Typed, " or ") + ".")
}
