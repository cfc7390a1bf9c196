package nugetconfig

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFileNamesOnMacOS(t *testing.T) {
	if names := fileNames("darwin"); !slices.Contains(names, "nuget.config") {
		t.Errorf("a case-sensitive volume needs more than %q", names)
	}
	dir := t.TempDir()
	lower, usual := filepath.Join(dir, "nuget.config"), filepath.Join(dir, fileName)
	if err := os.WriteFile(lower, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(usual); errors.Is(err, fs.ErrNotExist) {
		if got := spelledAsByNuGet(lower, "darwin"); got != lower {
			t.Errorf("where case counts: got %s", got)
		}
		if err := os.Link(lower, usual); err != nil {
			t.Fatal(err)
		}
	}
	if got := spelledAsByNuGet(lower, "darwin"); got != usual {
		t.Errorf("where both names are one file: got %s", got)
	}
}
