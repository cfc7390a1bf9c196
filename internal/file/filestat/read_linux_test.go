package filestat

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestAFileThatHasGrownIsReadWhole(t *testing.T) {
	path, want := filepath.Join(t.TempDir(), "file"), strings.Repeat("0123456", 20_000)
	if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadFile(path, 3); err != nil || string(got) != want {
		t.Errorf("got %d of %d bytes, and %v", len(got), len(want), err)
	}
}

func TestAnEndlessFileIsRefusedWithinTwiceTheLimit(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := ReadFile("/dev/zero", 0)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, errTooLarge) || taken > 2*maxFileSize {
		t.Errorf("got %v, after allocating %d MiB", err, taken>>20)
	}
}
