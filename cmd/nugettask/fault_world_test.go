//go:build unix

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// isLong says whether the tests of faults and limits take their long form, as they do in CI.
var isLong = os.Getenv("NUGETTASK_LONG_TESTS") != ""

// world is a folder in which the real command runs, with a home and a packages folder of its own.
type world struct {
	*testing.T
	root string
	env  []string
}

func newWorld(t *testing.T) *world {
	root, err := filepath.EvalSymlinks(t.TempDir())
	w := &world{T: t, root: root}
	w.must(err)
	w.env = []string{"HOME=" + w.path("home"), "TMPDIR=" + w.path("tmp"), "NUGETTASK_CACHE=" + w.path("cache"), "NUGET_PACKAGES=" + w.path("gpf")}
	w.must(os.Mkdir(w.path("tmp"), 0o777))
	w.useSource("feed")
	w.write("feed/.keep", "")
	return w
}

func (w *world) must(err error) {
	if w.Helper(); err != nil {
		w.Fatal(err)
	}
}

func (w *world) path(name string) string { return filepath.Join(w.root, name) }

func (w *world) write(name, content string) {
	w.must(errors.Join(os.MkdirAll(filepath.Dir(w.path(name)), 0o777), os.WriteFile(w.path(name), []byte(content), 0o666)))
}

func (w *world) remove(names ...string) {
	for _, name := range names {
		w.must(os.RemoveAll(w.path(name)))
	}
}

func (w *world) useSource(location string) {
	w.write("nuget.config", `<configuration><packageSources><clear /><add key="feed" value="`+location+`" allowInsecureConnections="true" /></packageSources></configuration>`)
}

// serve makes the folder feed a server's.
func (w *world) serve(quirks feedtest.Quirks) *feedtest.Server {
	server := feedtest.Serve(w.path("feed"), quirks)
	w.Cleanup(server.Close)
	w.useSource(server.URL + "/v3/index.json")
	return server
}

// addPackages makes P0 to P<count-1>, in the versions 1.0.0 and 2.0.0.
func (w *world) addPackages(count int) {
	for i := range 2 * count {
		p := feedtest.Package{ID: fmt.Sprint("P", i/2), Version: fmt.Sprint(1+i%2, ".0.0")}
		entries := []feedtest.Entry{{Name: p.ID + ".nuspec", Content: p.Manifest()}}
		for n := range 8 {
			entries = append(entries, feedtest.Entry{Name: fmt.Sprintf("lib/netstandard2.0/%s.%d.dll", p.ID, n), Content: noise(i*8+n, 8<<10)})
		}
		w.write("feed/"+p.ID+"."+p.Version+".nupkg", string(feedtest.Zip(entries...)))
	}
}

// noise does not compress.
func noise(seed, size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(data)
	return string(data)
}

func project(body string) string {
	return `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>` + body + `</Project>`
}

// each fills a format in with the numbers from first to last.
func each(format string, first, last int) string {
	var out strings.Builder
	for i := first; i <= last; i++ {
		out.WriteString(strings.ReplaceAll(format, "#", fmt.Sprint(i)))
	}
	return out.String()
}

// command runs the test binary under the name that makes it nugettask, after a line for the shell if there is one.
func (w *world) command(shell string, args ...string) *exec.Cmd {
	program, err := exec.LookPath("nugettask")
	w.must(err)
	command := exec.Command(program, args...)
	if shell != "" {
		command = exec.Command("/bin/sh", append([]string{"-c", shell + ` && exec "$0" "$@"`, program}, args...)...)
	}
	command.Dir, command.Env = w.root, w.env
	return command
}

func (w *world) succeed(args ...string) string {
	w.Helper()
	out, err := w.command("", args...).CombinedOutput()
	if err != nil {
		w.Fatalf("%q: %v\n%s", args, err, out)
	}
	return string(out)
}

// fail expects the exit code 1, and output that holds want.
func (w *world) fail(want string, command *exec.Cmd) {
	w.Helper()
	out, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), want) {
		w.Fatalf("%v, want a failure with %q:\n%.600s", command.ProcessState, want, out)
	}
}

// files is the content of files, by their paths in a world.
type files map[string]string

// snapshot takes only the hash of a .nupkg.metadata file: one that is written after a kill does not know its source.
func (w *world) snapshot(folders ...string) files {
	found := files{}
	for _, folder := range folders {
		_ = fs.WalkDir(os.DirFS(w.root), folder, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Name() == globalpackages.MetadataFile {
				found[name], _ = globalpackages.ReadMetadata(w.path(name))
			} else if err == nil && !entry.IsDir() {
				data, err := os.ReadFile(w.path(name))
				w.must(err)
				found[name] = string(data)
			}
			return nil
		})
	}
	return found
}

func (w *world) wantFiles(got, want files) {
	w.Helper()
	for name := range got {
		if _, wanted := want[name]; !wanted {
			w.Fatalf("%s is left over", name)
		}
	}
	for name, content := range want {
		if found, exists := got[name]; !exists || found != content {
			w.Fatalf("%s is absent, or differs from that of an undisturbed run", name)
		}
	}
}

func property(value string) string { return "<PropertyGroup><Q>" + value + "</Q></PropertyGroup>" }
