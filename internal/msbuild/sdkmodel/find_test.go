package sdkmodel

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func write(t *testing.T, path, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}

func TestFind(t *testing.T) {
	dir := t.TempDir()
	for _, v := range strings.Fields("8.0.100 8.0.104 8.0.302 8.0.305 8.0.404 9.0.101 9.0.200 10.0.100-rc.1") {
		write(t, filepath.Join(dir, "dotnet", "sdk", v, dotnethost.VersionsFile), "<Project />")
	}
	write(t, filepath.Join(dir, "dotnet", "sdk", "10.0.999", "left-over"), "")
	write(t, filepath.Join(dir, "local", "sdk", "8.0.201", dotnethost.VersionsFile), "<Project />")
	for sdk, want := range map[string]string{
		``:                         "10.0.100-rc.1",
		`"allowPrerelease": false`: "9.0.200",
		`"version": "8.0.100"`:     "8.0.100",
		`"version": "8.0.101"`:     "8.0.104",
		`"version": "8.0.200"`:     "none",
		`"version": "8.0.100", "rollForward": "latestPatch"`:   "8.0.104",
		`"version": "8.0.200", "rollForward": "feature"`:       "8.0.305",
		`"version": "8.0.200", "rollForward": "latestFeature"`: "8.0.404",
		`"version": "8.0.500", "rollForward": "minor"`:         "none",
		`"version": "8.0.500", "rollForward": "Major"`:         "9.0.101",
		`"version": "8.0.100", "rollForward": "latestMajor"`:   "10.0.100-rc.1",
		`"version": "8.0.101", "rollForward": "disable"`:       "none",
		`"version": "8.0.200", "paths": ["$host$", "local"]`:   "8.0.201",
		`"version": "8.0"`: "10.0.100-rc.1 warned",
		`"version": `:      "10.0.100-rc.1 warned",
	} {
		write(t, filepath.Join(dir, "global.json"), `{"sdk": {`+sdk+`}}`)
		found, notes, err := Find(inputs.NewDisk([]string{"DOTNET_ROOT=" + filepath.Join(dir, "dotnet")}).Recorder(), filepath.Join(dir, "src"), Options{})
		got := "none"
		if err == nil {
			got = found.Version.Original() + strings.Repeat(" warned", len(notes))
		}
		if got != want {
			t.Errorf("{%s} gives %s (%v), want %s", sdk, got, err, want)
		}
	}
}

func TestBuiltinSDK(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "App.csproj"), `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType>
		<TargetFramework>net8.0</TargetFramework><RuntimeIdentifier>linux-musl-x64</RuntimeIdentifier><IsTrimmable>true</IsTrimmable>
		<DisableTransitiveFrameworkReferenceDownloads>true</DisableTransitiveFrameworkReferenceDownloads></PropertyGroup></Project>`)
	p := builtin(dir).Evaluate(inputs.NewDisk(nil).Recorder(), filepath.Join(dir, "App.csproj"), nil)
	eval.NewTargetTable[any](nil, nil).Start(p.Evaluation, nil)
	p.ProcessFrameworkReferences()
	var got []string
	for _, it := range slices.Concat(p.Items("PackageReference"), p.Items("PackageDownload")) {
		got = append(got, it.Include+" "+p.Metadata(it, "Version"))
	}
	want := []string{
		"Microsoft.NET.ILLink.Tasks 8.0.31", "Microsoft.NETCore.App.Ref [8.0.31]",
		"Microsoft.NETCore.App.Runtime.linux-musl-x64 [8.0.31]", "Microsoft.NETCore.App.Host.linux-musl-x64 [8.0.31]",
	}
	if p.Err() != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (%v), want %q", got, p.Err(), want)
	}
	chain := strings.Join(rid.New(BuiltinRuntimes()).Fallbacks("linux-x64"), " ")
	if chain != "linux-x64 linux unix-x64 unix any base" {
		t.Errorf("linux-x64 falls back to %s", chain)
	}
}

// The counts and versions are those that SDK 10.0.401 gives.
func TestBuiltinPruneLists(t *testing.T) {
	for _, c := range []struct {
		target, shared string
		count          int
		id, version    string
	}{
		{"net472", coreApp, 0, "System.Memory", ""},
		{"netstandard2.0", coreApp, 92, "System.Collections", "4.3.0"},
		{"netcoreapp3.1", coreApp, 281, "Microsoft.VisualBasic", "10.3"},
		{"net8.0", coreApp, 280, "System.Text.Json", "8.0"},
		{"net10.0", coreApp, 272, "System.Text.Json", "10.0"},
		{"net9.0", aspNetCoreApp, 138, "Microsoft.Extensions.Logging", "9.0"},
		{"net10.0", desktopApp, 15, "System.CodeDom", "9.0"},
	} {
		list, versions := builtinPruneList(framework.Parse(c.target), c.shared), map[string]string{}
		for _, pruned := range list {
			versions[pruned.id] = pruned.version
		}
		if len(list) != c.count || versions[c.id] != c.version {
			t.Errorf("%s of %s has %d packages and %s %q, want %d and %q", c.shared, c.target, len(list), c.id, versions[c.id], c.count, c.version)
		}
	}
}

// The places are those that SDK 10.0.100 gives, whose no-op hash covers them.
func TestOrderOfABuiltinPruneList(t *testing.T) {
	list := builtinPruneList(framework.Parse("net8.0"), coreApp)
	for at, want := range map[int]string{0: "Microsoft.Win32.Primitives", 92: "Microsoft.CSharp", 270: "System.IO.Pipes.AccessControl", 278: "System.Formats.Asn1"} {
		if list[at].id != want {
			t.Errorf("package %d is %s, want %s", at, list[at].id, want)
		}
	}
}
