//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestSweepTakesOnlyWhatWasLeft(t *testing.T) {
	folder := t.TempDir()
	left, foreign, output := filepath.Join(folder, ".nugettask-abc.tmp"), filepath.Join(folder, ".other.tmp"), filepath.Join(folder, "output")
	running, err := Create(output, 0o666)
	if err = errors.Join(err, os.WriteFile(left, nil, 0o666), os.WriteFile(foreign, nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	defer running.Discard()
	Sweep(folder)
	if err := running.Commit(); err != nil {
		t.Errorf("a running writer lost its file: %v", err)
	}
	for path, want := range map[string]bool{left: false, foreign: true, output: true} {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestWritesOutlastSweeps(t *testing.T) {
	folder := t.TempDir()
	done := make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < 300 && err == nil; i++ {
			err = Write(filepath.Join(folder, "output"), []byte("content"))
		}
		done <- err
	}()
	for len(done) == 0 {
		Sweep(folder)
	}
	if err := <-done; err != nil || !Holds(filepath.Join(folder, "output"), []byte("content")) {
		t.Errorf("the file is not whole: %v", err)
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	if err := os.MkdirAll(filepath.Join(folder, "output", "inside"), 0o777); err != nil {
		t.Fatal(err)
	}
	err := Write(filepath.Join(folder, "output"), []byte("content"))
	if entries, _ := os.ReadDir(folder); err == nil || len(entries) != 1 {
		t.Errorf("got %v, and %d entries", err, len(entries))
	}
}
