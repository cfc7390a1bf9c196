package upward

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestFromEndsAtTheRoot(t *testing.T) {
	root := filepath.VolumeName(t.TempDir()) + string(filepath.Separator)
	all := []string{filepath.Join(root, "a", "b"), filepath.Join(root, "a"), root}
	for i, start := range all {
		if got := slices.Collect(From(start)); !slices.Equal(got, all[i:]) {
			t.Errorf("got %q, want %q", got, all[i:])
		}
	}
}
