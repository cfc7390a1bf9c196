package fswatch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"
)

func must(t *testing.T, errs ...error) {
	if t.Helper(); errors.Join(errs...) != nil {
		t.Fatal(errors.Join(errs...))
	}
}

func write(path, content string) error {
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666))
}

// file is a subject that has changed once it holds the text that the test waits for.
type file struct {
	path, awaited string
	looks         atomic.Int64
	onFirstLook   func()
}

func (f *file) Paths(visit func(string, bool)) { visit(f.path, false) }

func (f *file) Changed() bool {
	data, _ := os.ReadFile(f.path)
	if f.looks.Add(1) == 1 {
		f.onFirstLook()
	}
	return string(data) == f.awaited
}

// notices makes an edit after the monitor has looked, so that only an event or a poll can tell of it.
func notices(t *testing.T, m *Monitor, path, awaited string, edit func()) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	if m.Await(ctx, &file{path: path, awaited: awaited, onFirstLook: edit}) != nil {
		t.Fatalf("%q went unnoticed", awaited)
	}
}

func start(t *testing.T) (m *Monitor, at func(string) string) {
	dir := t.TempDir()
	m = New(false, func(cause error) { t.Errorf("it polls: %v", cause) })
	t.Cleanup(m.Close)
	return m, func(name string) string { return filepath.Join(dir, name) }
}

// needPOSIXDeletion skips where a removed folder keeps its name while it is watched.
func needPOSIXDeletion(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "a", "b")
	events, err := fsnotify.NewWatcher()
	must(t, err)
	defer events.Close()
	must(t, os.MkdirAll(folder, 0o777), events.Add(folder))
	if err := os.RemoveAll(filepath.Dir(folder)); err != nil {
		t.Skip("a watched folder cannot be removed here, as under Wine:", err)
	}
}

func TestWatchesSurviveWhatHappensToFolders(t *testing.T) {
	needPOSIXDeletion(t)
	m, at := start(t)
	path := at("a/b/file")
	for _, step := range []struct {
		name string
		edit func(content string) error
	}{
		{"made with its folders", func(c string) error { return write(path, c) }},
		{"saved by rename", func(c string) error { return errors.Join(write(path+"~", c), os.Rename(path+"~", path)) }},
		{"folder made again", func(c string) error { return errors.Join(os.RemoveAll(at("a")), write(path, c)) }},
		{"ancestor swapped", func(c string) error {
			return errors.Join(write(at("new/b/file"), c), os.Rename(at("a"), at("old")), os.Rename(at("new"), at("a")))
		}},
	} {
		notices(t, m, path, step.name, func() { must(t, step.edit(step.name)) })
		notices(t, m, path, "saved after: "+step.name, func() { must(t, write(path, "saved after: "+step.name)) })
	}
}

func TestLinksAreFollowed(t *testing.T) {
	m, at := start(t)
	must(t, write(at("real/file"), ""), write(at("other/file"), "relinked"), os.Mkdir(at("src"), 0o777))
	if err := errors.Join(os.Symlink("real", at("folder")), os.Symlink("../folder/file", at("src/link")), os.Symlink("loop", at("loop"))); err != nil {
		t.Skip(err)
	}
	if _, err := os.Readlink(at("folder")); err != nil {
		t.Skip("links cannot be made here, as under Wine:", err)
	}
	notices(t, m, at("src/link"), "target", func() { must(t, write(at("real/file"), "target")) })
	notices(t, m, at("src/link"), "relinked", func() { must(t, os.Remove(at("folder")), os.Symlink("other", at("folder"))) })
	notices(t, m, at("loop"), "no loop", func() { must(t, os.Remove(at("loop")), write(at("loop"), "no loop")) })
}

func TestAnOverflowLosesNothing(t *testing.T) {
	m, at := start(t)
	folder, err := filepath.EvalSymlinks(at(""))
	must(t, err)
	notices(t, m, at("file"), "lost", func() {
		must(t, m.events.Remove(folder), write(at("file"), "lost"))
		m.events.Errors <- fsnotify.ErrEventOverflow
	})
	notices(t, m, at("file"), "after", func() { must(t, write(at("file"), "after")) })
}

func TestItPollsWhenWatchesRunOut(t *testing.T) {
	m, at := start(t)
	var causes []error
	m.degraded = func(cause error) { causes = append(causes, cause) }
	m.addWatch = func(*fsnotify.Watcher, string) error { return syscall.ENOSPC }
	for _, content := range []string{"one", "two"} {
		notices(t, m, at("file"), content, func() { must(t, write(at("file"), content)) })
	}
	if len(causes) != 1 || !errors.Is(causes[0], syscall.ENOSPC) {
		t.Errorf("got the notices %v, want one", causes)
	}
}

func TestOtherFilesCauseNoLook(t *testing.T) {
	m, at := start(t)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	subject := &file{path: at("file"), awaited: "never", onFirstLook: func() { must(t, write(at("other"), "")) }}
	if err := m.Await(ctx, subject); err == nil || subject.looks.Load() != 1 {
		t.Errorf("got %v after %d looks", err, subject.looks.Load())
	}
}

func TestAChangeIsFoundThoughItsEventIsLost(t *testing.T) {
	m, at := start(t)
	m.losesEvents, m.addWatch = true, func(*fsnotify.Watcher, string) error { return nil }
	notices(t, m, at("file"), "new", func() { must(t, write(at("file"), "new")) })
}

func TestAWatchedFolderCanBeReplacedAfterAChange(t *testing.T) {
	m, at := start(t)
	must(t, write(at("a/b/file"), "old"))
	notices(t, m, at("a/b/file"), "new", func() { must(t, write(at("a/b/file"), "new")) })
	must(t, os.RemoveAll(at("a")), write(at("a/b/file"), "newer"))
}
