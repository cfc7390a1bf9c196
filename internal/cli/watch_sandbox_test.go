package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

const sandboxProjects = 5

// sandbox is a solution, a library and a feed, with a home of their own.
type sandbox struct {
	t    *testing.T
	root string
	env  environ.Env
}

func emptySandbox(t *testing.T) *sandbox {
	root, err := filepath.EvalSymlinks(t.TempDir())
	w := &sandbox{t: t, root: root}
	w.must(err)
	w.env = environ.Env{"SOURCE_DATE_EPOCH=1600000000", "NUGET_PACKAGES=" + w.path("../gpf"), "NUGETTASK_CACHE=" + w.path("../c")}
	for _, name := range []string{"HOME", "USERPROFILE", "APPDATA", "TMPDIR", "TMP"} {
		w.env = append(w.env, name+"="+root)
	}
	return w
}

func newSandbox(t *testing.T) *sandbox {
	w := emptySandbox(t)
	w.write("nuget.config", `<configuration><packageSources><clear /><add key="feed" value="feed" /></packageSources></configuration>`)
	w.write("Directory.Build.props", `<Project><PropertyGroup><TargetFramework>net10.0</TargetFramework><V>1.0.0</V></PropertyGroup>`+
		`<Import Project="imports/*.props" /></Project>`)
	for _, words := range []string{"A 1.0.0", "A 2.0.0", "B 1.0.0 dep=A@1.0.0", "B 2.0.0 dep=A@2.0.0", "C 1.0.0", "C 2.0.0", "F 1.0.0"} {
		w.addPackage(words)
	}
	for n := range sandboxProjects {
		w.write(projectName(n), project(`<PackageReference Include="A" Version="$(V)" />`))
	}
	w.write("All.slnx", solutionOf(0, 1, 2))
	w.write("lib/Lib.nuspec", manifest(""))
	w.write("lib/bin/Lib.dll", "first build")
	return w
}

func projectName(n int) string { return fmt.Sprintf("src/P%d/P%[1]d.csproj", n) }

func project(items string) string {
	return `<Project Sdk="Microsoft.NET.Sdk"><ItemGroup>` + items + `</ItemGroup></Project>`
}

func solutionOf(projects ...int) string {
	text := "<Solution>"
	for _, n := range projects {
		text += `<Project Path="` + projectName(n) + `" />`
	}
	return text + "</Solution>"
}

func manifest(dependencies string) string {
	return `<package><metadata><id>Lib</id><version>1.0.0</version><authors>a</authors><description>d</description><dependencies>` +
		`<group targetFramework="netstandard2.0">` + dependencies + `</group></dependencies></metadata>` +
		`<files><file src="bin/**/*.dll" target="lib/netstandard2.0" /></files></package>`
}

func (w *sandbox) must(errs ...error) {
	if w.t.Helper(); errors.Join(errs...) != nil {
		w.t.Fatal(errors.Join(errs...))
	}
}

func (w *sandbox) path(name string) string { return filepath.Join(w.root, "w", name) }

func (w *sandbox) write(name, content string) {
	w.must(os.MkdirAll(filepath.Dir(w.path(name)), 0o777), os.WriteFile(w.path(name), []byte(content), 0o666))
}

// remove tries again, since a watch may be writing into the folder.
func (w *sandbox) remove(name string) {
	eventually(w.t, func() error { return os.RemoveAll(w.path(name)) })
}

func (w *sandbox) addPackage(words string) {
	_, err := feedtest.Parse(strings.Fields(words)...).WriteFlat(w.path("feed"))
	w.must(err)
}

// run returns the exit code, and all that was printed.
func (w *sandbox) run(ctx context.Context, args ...string) (int, string) {
	var out lockedBuffer
	code := Run(ctx, args, w.path(""), w.env, &out, &out)
	return code, out.String()
}

// background runs a command until the test ends, and returns once it has printed a text.
func (w *sandbox) background(awaited string, args ...string) {
	var out lockedBuffer
	var running sync.WaitGroup
	running.Go(func() {
		if code := Run(w.t.Context(), args, w.path(""), w.env, &out, &out); code != 0 {
			w.t.Errorf("%s gave the exit code %d", args[0], code)
		}
	})
	w.t.Cleanup(func() {
		if running.Wait(); w.t.Failed() {
			w.t.Log(out.String())
		}
	})
	out.await(w.t, awaited)
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *lockedBuffer) await(t *testing.T, text string) {
	t.Helper()
	eventually(t, func() error {
		if !strings.Contains(b.String(), text) {
			return fmt.Errorf("%q was not printed", text)
		}
		return nil
	})
}

func eventually(t *testing.T, check func() error) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(2 * time.Millisecond) {
		if err := check(); err == nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

// files reads the outputs, or else the inputs. A folder has no content, and its name ends with a slash.
func (w *sandbox) files(outputs bool) map[string]string {
	found := map[string]string{}
	_ = fs.WalkDir(os.DirFS(w.path("")), ".", func(name string, entry fs.DirEntry, err error) error {
		if isOutput := strings.Contains(name+"/", "/obj/") || strings.HasPrefix(name, "feed/Lib."); err != nil || isOutput != outputs {
			return nil // A watch may be replacing it.
		}
		if data, _ := os.ReadFile(w.path(name)); !entry.IsDir() && entry.Name() != "project.nuget.cache" { // That has a hash of paths.
			found[name] = w.neutral(string(data))
		} else if entry.IsDir() && !outputs {
			found[name+"/"] = ""
		}
		return nil
	})
	return found
}

func (w *sandbox) neutral(text string) string {
	return strings.NewReplacer(w.root, "ROOT", strings.ReplaceAll(w.root, `\`, `\\`), "ROOT").Replace(text)
}

// fresh copies the inputs to a place where nothing has ever run.
func (w *sandbox) fresh() *sandbox {
	other := emptySandbox(w.t)
	for name, content := range w.files(false) {
		if strings.HasSuffix(name, "/") {
			w.must(os.MkdirAll(other.path(name), 0o777))
		} else {
			other.write(name, content)
		}
	}
	return other
}

// lacks names the first of the wanted outputs that is not there, or is different.
func (w *sandbox) lacks(wanted map[string]string) error {
	outputs := w.files(true)
	for name, want := range wanted {
		if outputs[name] != want {
			return fmt.Errorf("%s is not that of a fresh run:\n%.3000q\nwant\n%.3000q", name, outputs[name], want)
		}
	}
	return nil
}

// editor makes random edits, as people, editors and git do.
type editor struct {
	*sandbox
	*rand.Rand
	// packages are the references to choose from. One that a feed may change is right only under watch: NuGet's no-op keeps it.
	packages []string
	edits    int
}

func (e *editor) pick(choices ...string) string { return choices[e.IntN(len(choices))] }

// edit returns what it did.
func (e *editor) edit() string {
	e.edits++
	n, v := e.IntN(sandboxProjects), e.pick("1.0.0", "2.0.0")
	folder := filepath.Dir(projectName(n))
	switch e.IntN(13) {
	case 0:
		return e.save("All.slnx", solutionOf(e.Perm(sandboxProjects)[:1+e.IntN(sandboxProjects)]...))
	case 1:
		return e.toggle(e.pick("src", folder)+"/Directory.Build.props",
			`<Project><PropertyGroup><TargetFramework>net10.0</TargetFramework><V>`+v+`</V></PropertyGroup></Project>`)
	case 2:
		return e.toggle("imports/"+e.pick("a", "b")+".props", `<Project><PropertyGroup><V>`+v+`</V></PropertyGroup></Project>`)
	case 3:
		return e.toggle(folder+"/nuget.config", `<configuration><packageSources><add key="again" value="../../lib" /></packageSources></configuration>`)
	case 4:
		e.remove(folder + e.pick("/obj", "/obj/project.assets.json"))
		return "removed outputs in " + folder
	case 5:
		e.remove(folder)
		return "made the folder again; " + e.save(projectName(n), e.project(n))
	case 6:
		for n := range sandboxProjects {
			e.write(projectName(n), e.project(n))
		}
		return "switched branch"
	case 7:
		words := e.pick("Late 1.0.0", fmt.Sprintf("F 1.%d.0", e.edits))
		e.addPackage(words)
		return "published " + words
	case 8:
		return e.save("lib/Lib.nuspec", manifest(e.pick("", `<dependency id="C" version="`+v+`" />`)))
	case 9:
		return e.toggle("lib/bin/"+e.pick("Extra.dll", "de/Lib.resources.dll"), "extra")
	case 10:
		e.remove("lib/bin")
		return "rebuilt; " + e.save("lib/bin/Lib.dll", fmt.Sprint("build ", e.edits))
	}
	return e.save(projectName(n), e.project(n))
}

func (e *editor) project(n int) string {
	var items string
	for _, i := range e.Perm(len(e.packages))[:2] {
		id, versions, _ := strings.Cut(e.packages[i], "@")
		items += `<PackageReference Include="` + id + `" Version="` + versions + `" />`
	}
	if n > 0 && e.IntN(2) == 0 {
		items += `<ProjectReference Include="../../` + projectName(e.IntN(n)) + `" />`
	}
	return project(items)
}

func (e *editor) toggle(name, content string) string {
	if os.Remove(e.path(name)) == nil {
		return "removed " + name
	}
	return e.save(name, content)
}

func (e *editor) save(name, content string) string {
	how := e.pick("in place", "by rename", "in two parts", "keeping its date")
	before, statErr := os.Stat(e.path(name))
	switch how {
	case "by rename":
		e.write(name+"~", content)
		e.must(os.Rename(e.path(name+"~"), e.path(name)))
	case "in two parts":
		e.write(name, content[:len(content)/2])
		time.Sleep(time.Duration(e.IntN(25)) * time.Millisecond)
		e.write(name, content)
	default:
		if e.write(name, content); how != "in place" && statErr == nil {
			e.must(os.Chtimes(e.path(name), time.Time{}, before.ModTime()))
		}
	}
	return fmt.Sprintf("saved %s %s: %s", name, how, content)
}
