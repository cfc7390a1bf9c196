package solution

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

var files = map[string]string{
	"All.sln": "\uFEFF" + strings.ReplaceAll(`
Microsoft Visual Studio Solution File, Format Version 12.00
Project("{2150E333-8FDC-42A3-9474-1A3956D46DE8}") = "src", "src", "{0}"
EndProject
Project("{T}") = "A", "src\A, a.csproj", "{a}"
EndProject
Project("{T}") = "B", "B.csproj", "{B}"
EndProject
Global
	GlobalSection(SolutionConfigurationPlatforms) = preSolution
		Release|Any CPU = Release|Any CPU
		Debug|Any CPU = Debug|Any CPU
	EndGlobalSection
	GlobalSection(ProjectConfigurationPlatforms) = postSolution
		{A}.Debug|Any CPU.Build.0 = Debug|Any CPU
		{B}.Debug|Any CPU.ActiveCfg = Debug|Any CPU
		{B}.Release|Any CPU.Build.0 = Release|Any CPU
	EndGlobalSection
EndGlobal`, "\n", "\r\n"),
	"All.slnx": `<Solution><Folder Name="/src/"><Project Path="src\A.csproj" /></Folder>
		<Project Path="B.csproj"><Build Solution="Debug|*" Project="false" /></Project></Solution>`,
	"sub/Part.slnf": `{"solution": {"path": "..\\All.slnx", "projects": ["src/A.csproj",]}}`,
	"Stray.slnf":    `{"solution": {"path": "All.sln", "projects": ["C.csproj"]}}`,
	"Cut.sln":       "Microsoft Visual Studio Solution File\nProject(\"{T}\") = \"A\"",
	"Merged.sln":    "Microsoft Visual Studio Solution File\n\n<<<<<<< HEAD\n",
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	for name, text := range files {
		_ = os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777)
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct{ file, configuration, want string }{
		{"All.sln", "", "+src/A, a.csproj -B.csproj ."},
		{"All.sln", "release", "-src/A, a.csproj +B.csproj ."},
		{"All.sln", "Other", "All.sln: error MSB4126"},
		{"All.slnx", "", "+src/A.csproj -B.csproj ."},
		{"All.slnx", "Release", "+src/A.csproj +B.csproj ."},
		{"sub/Part.slnf", "", "+src/A.csproj ."},
		{"Stray.slnf", "", "Stray.slnf: error MSB5028: the filter lists C.csproj"},
		{"Cut.sln", "", "Cut.sln(2,1): error MSB5007"},
		{"Merged.sln", "", "Merged.sln(3,1): error : the file has an unresolved merge conflict"},
	} {
		got := ""
		if s, err := Read(inputs.NewDisk(nil).Recorder(), filepath.Join(dir, c.file), Configuration{Name: c.configuration}); err != nil {
			got = err.Error()
		} else {
			for _, p := range s.Projects {
				got += map[bool]string{true: "+", false: "-"}[p.Builds] + p.Path + " "
			}
			got += "."
		}
		if got = filepath.ToSlash(strings.ReplaceAll(got, dir+string(filepath.Separator), "")); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s %s: got %s, want %s", c.file, c.configuration, got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	readSLN := func(path string, data []byte, wanted Configuration) ([]Project, error) {
		return readClassic(inputs.NewDisk(nil).Recorder(), path, data, wanted)
	}
	f.Add(files["All.sln"])
	f.Add(files["All.slnx"])
	f.Fuzz(func(t *testing.T, text string) {
		for _, read := range []func(string, []byte, Configuration) ([]Project, error){readSLN, readXML} {
			if projects, err := read("All.sln", []byte(text), Configuration{}); err != nil && projects != nil {
				t.Errorf("got both projects and %v", err)
			}
		}
	})
}
