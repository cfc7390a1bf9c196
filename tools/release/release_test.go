package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/command/inittargets"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

// build makes a release of stand-ins for the binaries, which have the given date, and returns its files.
func build(t *testing.T, builtAt time.Time) map[string][]byte {
	t.Helper()
	root, _ := filepath.Abs(filepath.Join("..", ".."))
	r := release{
		root: root, out: t.TempDir(), version: "1.2.3", commit: "abc", date: time.Unix(1_700_000_000, 0).UTC(),
		targets: []target{{"darwin", "arm64"}, {"windows", "amd64"}},
	}
	err := r.write(t.Context(), func(_ context.Context, to target, path string) error {
		if err := atomicfile.Write(path, []byte(to.system)); err != nil {
			return err
		}
		return os.Chtimes(path, builtAt, builtAt)
	})
	if err != nil {
		t.Fatal(err)
	}
	feed := t.TempDir()
	if err := r.push(t.Context(), feed, []string{"HOME=" + t.TempDir(), "USERPROFILE=" + t.TempDir()}); err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{}
	files["pushed"], _ = os.ReadFile(filepath.Join(feed, "nugettask.1.2.3.nupkg"))
	entries, _ := os.ReadDir(r.out)
	for _, entry := range entries {
		files[entry.Name()], _ = os.ReadFile(filepath.Join(r.out, entry.Name()))
	}
	return files
}

func TestReleaseIsReproducibleAndComplete(t *testing.T) {
	files, again := build(t, time.Now()), build(t, time.Now().Add(-time.Hour))
	var sums string
	for _, name := range []string{"nugettask.1.2.3.nupkg", "nugettask_1.2.3_darwin_arm64.tar.gz", "nugettask_1.2.3_windows_amd64.zip"} {
		if sums += fmt.Sprintf("%x  %s\n", sha256.Sum256(files[name]), name); !bytes.Equal(files[name], again[name]) {
			t.Errorf("%s differs between two builds", name)
		}
	}
	if !bytes.Equal(files["pushed"], files["nugettask.1.2.3.nupkg"]) {
		t.Error("the feed did not get the package")
	}
	if got := string(files[checksumsName]); got != sums {
		t.Errorf("the checksums are\n%swant\n%s", got, sums)
	}

	packed, err := gzip.NewReader(bytes.NewReader(files["nugettask_1.2.3_darwin_arm64.tar.gz"]))
	if err != nil {
		t.Fatal(err)
	}
	if first, err := tar.NewReader(packed).Next(); err != nil || first.Name != "nugettask" || first.Mode != 0o755 {
		t.Errorf("the archive starts with %+v, %v; want the program", first, err)
	}
	for name, want := range map[string]string{
		"nugettask_1.2.3_windows_amd64.zip nugettask.exe":   "windows",
		"nugettask.1.2.3.nupkg tools/win-x64/nugettask.exe": "windows",
		"nugettask.1.2.3.nupkg tools/osx-arm64/nugettask":   "darwin",
		"nugettask.1.2.3.nupkg tools/nugettask.targets":     string(inittargets.Content()),
	} {
		outer, inner, _ := strings.Cut(name, " ")
		archive, err := zip.NewReader(bytes.NewReader(files[outer]), int64(len(files[outer])))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := fs.ReadFile(archive, inner); string(got) != want {
			t.Errorf("%s has other content: %v", name, err)
		}
	}
}
