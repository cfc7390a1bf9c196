package nuspec

import (
	"fmt"
	"testing"

	"github.com/nugettask/nugettask/internal/nuget/framework"
)

func mustRead(t *testing.T, metadata string) *Package {
	t.Helper()
	p, err := Read("a.nuspec", []byte("<package><metadata><id>A</id><version>1.0</version>"+metadata+"</metadata></package>"))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestReadDependencies(t *testing.T) {
	p := mustRead(t, `<unknown/><dependencies><dependency id="Ignored"/>
		<group><dependency id="B" version="oops"/><dependency id="b"/></group>
		<group targetFramework=".NETStandard2.0"><dependency id="C" version="2.0" exclude="Build, Analyzers"/></group>
		</dependencies>`)
	for project, want := range map[string]string{"net45": "B (, ) [];", "net8.0": "C [2.0.0, ) [Build Analyzers];"} {
		items, _ := p.Dependencies.Nearest(framework.Parse(project))
		got := ""
		for _, d := range items {
			got += fmt.Sprintf("%s %s %v;", d.ID, d.Range, d.Exclude)
		}
		if got != want {
			t.Errorf("%s: %s, want %s", project, got, want)
		}
	}
}

func TestReadFrameworkAssemblies(t *testing.T) {
	p := mustRead(t, `<frameworkAssemblies>
		<frameworkAssembly assemblyName="Z" targetFramework="net45, net40"/>
		<frameworkAssembly assemblyName="a" targetFramework="net45"/>
		<frameworkAssembly assemblyName="z" targetFramework="net45"/>
		<frameworkAssembly assemblyName="Y"/></frameworkAssemblies>`)
	want := "[{Any,Version=v0.0 [Y]} {.NETFramework,Version=v4.0 [Z]} {.NETFramework,Version=v4.5 [a Z]}]"
	if got := fmt.Sprint(p.FrameworkAssemblies); got != want {
		t.Errorf("got %s", got)
	}
}

func TestContentRules(t *testing.T) {
	p := mustRead(t, `<contentFiles>
		<files include="any/**" exclude="any/any/skip" buildAction="content" copyToOutput="true"/>
		<files include="**/*.txt" flatten="True" copyToOutput="false"/>
		<files include="cs/any/odd.cs" buildAction="Odd"/></contentFiles>`)
	for path, want := range map[string]ContentSettings{
		"contentFiles/any/any/a.png":      {"Content", true, true, false},
		"contentFiles/any/any/a.txt":      {"Content", true, false, true},
		"contentFiles/any/any/skip/a.png": {"Compile", true, false, false},
		"contentFiles/any/any/_._":        {"None", true, false, false},
		"contentFiles/cs/any/odd.cs":      {"Odd", false, false, false},
	} {
		if got := p.ContentFiles.For(path); got != want {
			t.Errorf("%s: %+v, want %+v", path, got, want)
		}
	}
}

func TestReadNeedsAnIdentity(t *testing.T) {
	for _, text := range []string{"<package", "<package/>", "<package><metadata><id>A</id></metadata></package>"} {
		if _, err := Read("a.nuspec", []byte(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}
