package sdkmodel

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

func TestWhereABuildWrites(t *testing.T) {
	const ten = "<TargetFramework>net10.0</TargetFramework>"
	for _, c := range []struct{ body, property, want string }{
		{ten, "TargetPath", "/bin/Debug/net10.0/App.dll"},
		{ten, "PackageOutputPath", "bin/Debug/"},
		{ten, "_DebugSymbolsProduced", "true"},
		{ten + "<DebugType>embedded</DebugType>", "_DebugSymbolsProduced", "false"},
		{ten + "<OutputType>Exe</OutputType>", "ProjectRuntimeConfigFilePath", "/bin/Debug/net10.0/App.runtimeconfig.json"},
		{ten + "<Platform>x64</Platform><RuntimeIdentifier>linux-x64</RuntimeIdentifier>", "TargetPath", "/bin/x64/Debug/net10.0/linux-x64/App.dll"},
		{ten + `<OutputPath>a\b</OutputPath><AppendTargetFrameworkToOutputPath>false</AppendTargetFrameworkToOutputPath>`, "TargetPath", "/a/b/App.dll"},
		{ten + "<OutDir>out</OutDir><GenerateProjectSpecificOutputFolder>true</GenerateProjectSpecificOutputFolder>", "TargetPath", "/out/App/App.dll"},
		{ten + "<GenerateDocumentationFile>true</GenerateDocumentationFile>", "DocumentationFile", "obj/Debug/net10.0/App.xml"},
		{ten + "<OutputPath>$([System.Guid]::NewGuid())</OutputPath>", "TargetPath", "unknown"},
		{ten + "<Built>$([System.DateTime]::Now.ToString('HH'))</Built>", "Built", "unknown"},
		{"<TargetFramework>net472</TargetFramework><OutputType>Exe</OutputType>", "TargetPath", "/bin/Debug/net472/App.exe"},
		{"<TargetFrameworks>net10.0;net8.0</TargetFrameworks>", "OutputPath", "bin/Debug/"},
	} {
		dir := t.TempDir()
		path, rec := filepath.Join(dir, "App.csproj"), inputs.NewDisk(nil).Recorder()
		if err := os.WriteFile(path, []byte(`<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>`+c.body+"</PropertyGroup></Project>"), 0o666); err != nil {
			t.Fatal(err)
		}
		found, _, err := Find(rec, dir, Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := found.EvaluateBuild(rec, path, nil, false)
		got := "unknown"
		if value := p.Peek(c.property); value.Unknown == nil {
			got = filepath.ToSlash(eval.Slashes(strings.TrimPrefix(p.Need(value), dir)))
		}
		if got != c.want || p.Err() != nil {
			t.Errorf("%s with %s: got %q, %v; want %q", c.property, c.body, got, p.Err(), c.want)
		}
	}
}

// A group whose name is misspelt, or that does not fit, would be activated without effect.
func TestEveryGroupOfFactsExistsOnce(t *testing.T) {
	var seen eval.Groups
	fields := reflect.ValueOf(*facts())
	for i := 1; i < fields.NumField(); i++ {
		group := eval.Groups(fields.Field(i).Uint())
		if group == 0 || group&seen != 0 {
			t.Errorf("%s is no group of its own", fields.Type().Field(i).Name)
		}
		seen |= group
	}
	for _, title := range regexp.MustCompile(`(?m)^\[(.*)\]`).FindAllStringSubmatch(propertiesText+itemsText, -1) {
		if facts().Group(title[1])&seen == 0 {
			t.Errorf("nothing activates %s", title[0])
		}
	}
}
