package watcher

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/source/feed/feedtest"
)

// lockedProject is a project with a lock file, which a watch has restored and another restore has then restored for a runtime.
type lockedProject struct {
	*testing.T
	options  restoring.Options
	watch    *watcher
	lockFile string
	original string // the lock file as the watch wrote it
}

func newLockedProject(t *testing.T, lockFilePath string) *lockedProject {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	p := &lockedProject{T: t, lockFile: filepath.Join(dir, cmp.Or(lockFilePath, "packages.lock.json"))}
	p.check(err)
	for _, v := range []string{"1.0.0", "2.0.0"} {
		_, err := feedtest.Parse("A", v).WriteFlat(filepath.Join(dir, "feed"))
		p.check(err)
	}
	p.write(filepath.Join(dir, "nuget.config"), `<configuration><packageSources><clear /><add key="feed" value="feed" /></packageSources></configuration>`)
	p.write(filepath.Join(dir, "App.csproj"), `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework>
		<RestorePackagesWithLockFile>true</RestorePackagesWithLockFile><NuGetLockFilePath>`+lockFilePath+`</NuGetLockFilePath></PropertyGroup>
		<ItemGroup><PackageReference Include="A" Version="1.0.0" /><ProjectReference Include="Lib/Lib.csproj" /></ItemGroup></Project>`)
	p.check(os.Mkdir(filepath.Join(dir, "Lib"), 0o777))
	p.write(filepath.Join(dir, "Lib", "Lib.csproj"), `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>`)
	home := t.TempDir()
	p.options = restoring.Options{Dir: dir, Input: "App.csproj", Env: []string{"HOME=" + home, "USERPROFILE=" + home, "APPDATA=" + home, "NUGETTASK_CACHE=" + home, "TMP=" + home, "TMPDIR=" + home}}
	p.watch, err = newWatcher(Options{Restores: []restoring.Options{p.options}})
	p.check(err)
	p.watch.round(t.Context(), &unreported{results: map[*job]Event{}})
	p.original = p.read(p.lockFile)
	p.restoreFor("linux-x64")
	return p
}

func (p *lockedProject) restoreFor(runtime string) {
	options := p.options
	options.Properties = map[string]string{"RuntimeIdentifiers": runtime, "EnableRuntimePackDownload": "false", "EnableAppHostPackDownload": "false"}
	_, err := restoring.Run(p.Context(), restoring.Request{Options: options})
	p.check(err)
	if !strings.Contains(p.read(p.lockFile), runtime) {
		p.Fatal("the other restore did not rewrite the lock file")
	}
}

func (p *lockedProject) check(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *lockedProject) read(path string) string {
	data, err := os.ReadFile(path)
	p.check(err)
	return string(data)
}

func (p *lockedProject) write(path, text string) { p.check(os.WriteFile(path, []byte(text), 0o666)) }

func (p *lockedProject) replace(old, with string) {
	text := p.read(p.lockFile)
	if !strings.Contains(text, old) {
		p.Fatalf("the lock file lacks %s", old)
	}
	p.write(p.lockFile, strings.Replace(text, old, with, 1))
}

func (p *lockedProject) wantChanges(want ...string) {
	p.Helper()
	p.watch.Changed()
	if got := p.watch.jobs[0].changed; !slices.Equal(got, want) {
		p.Fatalf("the watch would run for %q, want %q", got, want)
	}
}

func TestAnotherRestoresLockFileStays(t *testing.T) {
	for _, lockFilePath := range []string{"", "locked.json"} {
		p := newLockedProject(t, lockFilePath)
		longAfter := time.Now().Add(time.Hour) // Dates do not count.
		p.check(os.Chtimes(p.lockFile, longAfter, longAfter))
		p.wantChanges()
		p.wantChanges()
		p.restoreFor("win-x64")
		p.wantChanges()
	}
}

func TestAnEditedLockFileIsRestored(t *testing.T) {
	for name, edit := range map[string]func(*lockedProject){
		"checkout": func(p *lockedProject) { p.write(p.lockFile, p.original+"\n") },
		"version":  func(p *lockedProject) { p.replace(`"resolved": "1.0.0"`, `"resolved": "2.0.0"`) },
		"range":    func(p *lockedProject) { p.replace(`"[1.0.0, )"`, `"[0.9.0, )"`) },
		"hash":     func(p *lockedProject) { p.replace(`"contentHash": "`, `"contentHash": "x`) },
		"conflict": func(p *lockedProject) { p.replace(`{`, "<<<<<<< HEAD\n{") },
		"deleted":  func(p *lockedProject) { p.check(os.Remove(p.lockFile)) },
	} {
		t.Run(name+" before the watch looks", func(t *testing.T) {
			p := newLockedProject(t, "")
			edit(p)
			p.wantChanges(p.lockFile)
		})
		t.Run(name+" after the watch has looked", func(t *testing.T) {
			p := newLockedProject(t, "")
			p.wantChanges()
			edit(p)
			p.wantChanges(p.lockFile)
		})
	}
}
