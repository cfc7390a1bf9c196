package nupkg_test

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAReservedNameIsRefusedAsSuch(t *testing.T) {
	for _, name := range []string{"content/aux.js", "nul", "com1/a", "lib/a.dll:stream"} {
		if name == "content/aux.js" && filepath.IsLocal(name) {
			continue // Windows 11 allows it.
		}
		if _, err := open(t, named(name)); err == nil || !strings.Contains(err.Error(), "Windows reserves") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
