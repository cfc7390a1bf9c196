package nuspec

import "github.com/nugettask/nugettask/internal/nuget/framework"

// NearestOf is Nearest for the first of frameworks that any group suits.
func (g Groups[T]) NearestOf(frameworks []framework.Framework) ([]T, bool) {
	for _, f := range frameworks {
		if items, suits := g.Nearest(f); suits {
			return items, true
		}
	}
	return nil, false
}
