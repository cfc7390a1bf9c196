package changeset

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/file/xmledit"
)

const before, after = `<r v="1"/>`, `<r v="2"/>`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sample edits one file and removes another.
func sample(t *testing.T, edited, removed string) Set {
	t.Helper()
	s := Set{}
	for _, path := range []string{edited, removed} {
		must(t, os.WriteFile(path, []byte(before), 0o640))
		d, err := xmledit.Open(path)
		must(t, err)
		d.Set(xmledit.Value{Element: d.Root, Attr: "v"}, "2")
		if must(t, s.Put(d)); path == removed {
			s.Remove(d)
		}
	}
	return s
}

func expect(t *testing.T, contents map[string]string) {
	t.Helper()
	for path, want := range contents {
		if got, err := os.ReadFile(path); string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%s holds %q, %v; want %q", filepath.Base(path), got, err, want)
		}
	}
}

func TestAFileThatStaysChangedIsNeverPassedOver(t *testing.T) {
	dir := t.TempDir()
	a, unchanged := filepath.Join(dir, "a"), errors.New("nothing was changed")
	ctx, interrupt := context.WithCancel(t.Context())
	if err := Failure(ctx, errors.New("no"), unchanged); !errors.Is(err, unchanged) {
		t.Errorf("an ordinary failure gives %v", err)
	}
	err := sample(t, a, filepath.Join(dir, "b")).Apply(nil, func() error {
		must(t, errors.Join(os.Remove(a), os.MkdirAll(filepath.Join(a, "in the way"), 0o777)))
		interrupt()
		return ctx.Err()
	})
	if err = Failure(ctx, err, unchanged); !errors.Is(err, ErrNotPutBack) || errors.Is(err, unchanged) {
		t.Errorf("got %v, want the file's name and no word that nothing was changed", err)
	}
}

func TestFailedCheckPutsAllBack(t *testing.T) {
	dir := t.TempDir()
	a, b, old, made := filepath.Join(dir, "a"), filepath.Join(dir, "b"), filepath.Join(dir, "old"), filepath.Join(dir, "made")
	must(t, os.WriteFile(old, []byte("old"), 0o666))
	failure := errors.New("no")
	err := sample(t, a, b).Apply([]string{old, made}, func() error {
		expect(t, map[string]string{a: after, b: ""})
		must(t, errors.Join(os.WriteFile(old, []byte("new"), 0o666), os.WriteFile(made, []byte("new"), 0o666)))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v, want the check's error", err)
	}
	expect(t, map[string]string{a: before, b: before, old: "old", made: ""})
}

func TestEditMeanwhileIsNotLost(t *testing.T) {
	dir := t.TempDir()
	a, b := filepath.Join(dir, "a"), filepath.Join(dir, "b")
	s := sample(t, a, b)
	must(t, os.WriteFile(b, []byte("theirs"), 0o666))
	if err := s.Apply(nil, func() error { return nil }); err == nil || !strings.Contains(err.Error(), "changed meanwhile") {
		t.Errorf("got %v, want a refusal", err)
	}
	expect(t, map[string]string{a: before, b: "theirs"})
}

func TestLinksAndModesStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links need a privilege, and files have no modes")
	}
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	must(t, os.Symlink("target", link))
	s := sample(t, link, filepath.Join(dir, "b"))
	must(t, os.Chmod(target, 0o464))
	must(t, s.Apply(nil, func() error { return nil }))
	expect(t, map[string]string{target: after})
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o464 {
		t.Errorf("the file is %v, %v; want its old mode", info, err)
	}
}

func TestBackupOfFilesOutsideTheBase(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "sln"), 0o777))
	s, folder := sample(t, filepath.Join(dir, "a"), filepath.Join(dir, "sln", "b")), filepath.Join(dir, "sln", "backup")
	must(t, s.Backup(folder, filepath.Join(dir, "sln"), []string{filepath.Join(dir, "absent")}))
	expect(t, map[string]string{filepath.Join(folder, "a"): before, filepath.Join(folder, "sln", "b"): before})
}
