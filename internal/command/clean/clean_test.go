package clean

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

func TestOverLimits(t *testing.T) {
	day := func(n int) time.Time { return time.Date(2020, 1, n, 0, 0, 0, 0, time.UTC) }
	folders := []Folder{
		{Entries: []Entry{{Name: "c", Size: 10, LastUse: day(3)}, {Name: "a", Size: 10, LastUse: day(1)}}},
		{Entries: []Entry{{Name: "b", Size: 10, LastUse: day(2)}}},
	}
	for limits, want := range map[Limits]string{
		{MaxSize: 30}: "", {MaxSize: 29}: "a", {MaxSize: 10}: "ab", {}: "abc", {day(2), -1}: "a", {day(2), 10}: "ab", {day(9), 100}: "abc",
	} {
		got := ""
		for _, e := range overLimits(folders, limits) {
			got += e.Name
		}
		if got != want {
			t.Errorf("%+v removes %q, want %q", limits, got, want)
		}
	}
}

func TestUnits(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, "500MB": 5e8, "1.5 GiB": 3 << 29, "2g": 2 << 30, "5": -1, "-1GB": -1, "1,5GB": -1, "GB": -1, "99999999TB": -1} {
		if got, err := ParseSize(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("ParseSize(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for text, want := range map[string]time.Duration{"12h": 12, "30D": 720, "0.5w": 84, "3m": -1, "7": -1, "999999999w": -1} {
		if got, err := ParseAge(text); (err != nil) != (want < 0) || err == nil && got != want*time.Hour {
			t.Errorf("ParseAge(%q) = %s, %v; want %d hours", text, got, err, want)
		}
	}
}

// A package stays while a restore of ours runs, and while NuGet holds its lock.
func TestRemoveWaitsForLocks(t *testing.T) {
	root, env := t.TempDir(), environ.Env{"NUGET_SCRATCH=" + t.TempDir()}
	archive := filepath.Join(root, "a", "1.0.0", "a.1.0.0.nupkg")
	locks := nugetlock.New(env, nil)
	for name, hold := range map[string]func(context.Context) (func(), error){
		"restore": locks.UseCaches,
		"NuGet":   func(ctx context.Context) (func(), error) { return locks.Lock(ctx, archive) },
	} {
		release, err := hold(t.Context())
		if err := errors.Join(err, atomicfile.Write(archive, nil)); err != nil {
			t.Fatal(err)
		}
		waited := false
		c := Cache{Env: env, PackagesFolder: root, Log: func(*diag.Diagnostic) {
			_, err := os.Stat(archive)
			waited = err == nil
			release()
		}}
		removed, err := c.Remove(t.Context(), "A", version.Version{})
		if _, absent := os.Stat(filepath.Join(root, "a")); !waited || len(removed) != 1 || err != nil || absent == nil {
			t.Errorf("%s: waited %v, removed %v, %v", name, waited, removed, err)
		}
	}
}
