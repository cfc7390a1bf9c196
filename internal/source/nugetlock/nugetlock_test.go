package nugetlock

import (
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
)

func TestNameIsNuGets(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it was recorded on Linux")
	}
	for _, path := range []string{"/tmp/x/gpf/a/1.0.0/a.1.0.0.nupkg", "/tmp/X//y/../gpf/A/1.0.0/a.1.0.0.nupkg"} {
		if got := name(path); got != "9bc0440f0588b813e8eb598c3bd49cb8d55d5e06" {
			t.Errorf("name(%s) = %s", path, got)
		}
	}
}

func TestLongWaitIsShownAndCanBeCancelled(t *testing.T) {
	root := t.TempDir()
	env, path := environ.Env{"TMPDIR=" + root, "TMP=" + root}, filepath.Join(root, "a.nupkg")
	unlock, err := New(env, nil).Lock(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var notice string
	waiter := New(env, func(d *diag.Diagnostic) { notice = d.Message; cancel() })
	if _, err := waiter.Lock(ctx, path); !errors.Is(err, context.Canceled) || !strings.Contains(notice, filepath.Join(root, "NuGetScratch")) {
		t.Errorf("got %v and %q", err, notice)
	}
	unlock()
	if unlock, err = waiter.Lock(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	unlock()
}

func TestSystemHasATemporaryFolderOfItsOwn(t *testing.T) {
	env := environ.Env{`TMP=D:\Temp`, `SystemRoot=E:\Win`}
	got := [...]string{windowsTempDir(env, false), windowsTempDir(env, true), windowsTempDir(append(env, `SystemTemp=F:\Own`), true)}
	if want := [...]string{`D:\Temp`, `E:\Win\SystemTemp`, `F:\Own`}; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
