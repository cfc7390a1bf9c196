package project

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

const (
	net10 = "<TargetFramework>net10.0</TargetFramework>"
	net8  = "<TargetFramework>net8.0</TargetFramework>"
	net6  = "<TargetFramework>net6.0</TargetFramework>"
	exe   = "<OutputType>Exe</OutputType>"
)

// summary spells, in order, what a result adds to the plainest project.
func summary(result *Result, err error) string {
	if _, needsMSBuild := errors.AsType[*NeedsMSBuild](err); needsMSBuild {
		return "needs MSBuild"
	}
	if err != nil {
		return "error " + diag.From(err, diag.Position{})[0].Code
	}
	var words []string
	for _, d := range result.Diagnostics {
		words = append(words, "warning "+d.Code)
	}
	for _, rid := range result.Spec.Runtimes {
		words = append(words, "runtime "+rid)
	}
	for _, t := range result.Spec.Targets {
		for _, d := range t.Dependencies {
			words = append(words, d.ID+" "+d.Range.Original())
		}
		for _, d := range t.Downloads {
			words = append(words, strings.TrimPrefix(d.ID, "Microsoft.")+d.Range.Original())
		}
		for _, r := range t.FrameworkReferences {
			if r.Name != "Microsoft.NETCore.App" {
				words = append(words, "shared "+r.Name)
			}
		}
	}
	slices.Sort(words)
	return strings.Join(words, ", ")
}

func TestWhatTheSDKAdds(t *testing.T) {
	const runtimes = "AspNetCore.App.Runtime.linux-x64[10.0.7], "
	for _, c := range []struct{ name, sdk, properties, items, want string }{
		{"library", "10.0.401", net10, "", ""},
		{"older framework", "10.0.401", net8, "", "AspNetCore.App.Ref[8.0.7], NETCore.App.Ref[8.0.7]"},
		{"its own SDK", "8.0.404", net8, "", ""},
		{"only what is referenced", "10.0.401", net8 + "<DisableTransitiveFrameworkReferenceDownloads>true</DisableTransitiveFrameworkReferenceDownloads>", "", "NETCore.App.Ref[8.0.7]"},
		{"a project's own table", "10.0.401", net10, `<KnownFrameworkReference Update="Microsoft.NETCore.App" TargetingPackVersion="10.0.1" />`, "NETCore.App.Ref[10.0.1]"},
		{"program", "10.0.401", net10 + exe, "", "Host.linux-x64[10.0.7]"},
		{"without a host", "10.0.401", net10 + exe + "<UseAppHost>false</UseAppHost>", "", ""},
		{"self-contained", "10.0.401", net10 + exe + "<SelfContained>true</SelfContained>", "",
			runtimes + "Host.linux-x64[10.0.7], NETCore.App.Runtime.linux-x64[10.0.7], runtime linux-x64"},
		{"a runtime implied self-contained", "8.0.404", "<TargetFramework>net6.0</TargetFramework><RuntimeIdentifier>win10-x64</RuntimeIdentifier>" + exe, "",
			"AspNetCore.App.Ref[6.0.7], AspNetCore.App.Runtime.win-x64[6.0.7], Host.win-x64[6.0.7], NETCore.App.Ref[6.0.7], NETCore.App.Runtime.win-x64[6.0.7], runtime win10-x64"},
		{"ahead of time", "10.0.401", net10 + exe + "<PublishAot>true</PublishAot>", "",
			runtimes + "Compiler 10.0.7, Compiler.linux-x64[10.0.7], Host.linux-x64[10.0.7], NETCore.App.Runtime.linux-x64[10.0.7], Trimmer 10.0.7, runtime linux-x64"},
		{"ahead of time, no runtime yet", "8.0.404", net8 + exe + "<PublishAot>true</PublishAot>", "", "Compiler 8.0.7, Compiler.linux-x64[8.0.7], Host.linux-x64[8.0.7], Trimmer 8.0.7"},
		{"ahead of time, for another system", "8.0.404", net8 + exe + "<PublishAot>true</PublishAot><RuntimeIdentifier>win-x64</RuntimeIdentifier>", "",
			"Compiler 8.0.7, Compiler.linux-x64[8.0.7], Host.win-x64[8.0.7], Trimmer 8.0.7, runtime win-x64"},
		{"analysed, too old", "9.0.101", net6 + "<IsAotCompatible>true</IsAotCompatible>", "", "AspNetCore.App.Ref[6.0.7], NETCore.App.Ref[6.0.7]"},
		{"but not for SDK 8", "8.0.404", net6 + "<IsAotCompatible>true</IsAotCompatible>", "",
			"AspNetCore.App.Ref[6.0.7], Microsoft.NET.ILLink.Analyzers 6.0.7, NETCore.App.Ref[6.0.7], Trimmer 6.0.7"},
		{"ready to run", "8.0.404", net8 + "<PublishReadyToRun>true</PublishReadyToRun>", "", "Crossgen.linux-x64[8.0.7]"},
		{"trimmable, too old", "10.0.401", "<TargetFramework>netstandard2.0</TargetFramework><IsTrimmable>true</IsTrimmable>", "", "NETStandard.Library 2.0.3"},
		{"platform package", "10.0.401", "<TargetFramework>netcoreapp2.1</TargetFramework>", "", "Microsoft.NETCore.App 2.1.0"},
		{"overridden", "10.0.401", "<TargetFramework>netstandard2.0</TargetFramework>", `<PackageReference Include="NETStandard.Library" Version="2.0.1" />`, "NETStandard.Library 2.0.1"},
		{"old ASP.NET package", "10.0.401", net10, `<PackageReference Include="Microsoft.AspNetCore.App" />`, "shared Microsoft.AspNetCore.App"},
		{"Windows SDK", "10.0.401", "<TargetFramework>net10.0-windows10.0.19041</TargetFramework><EnableWindowsTargeting>true</EnableWindowsTargeting>", "",
			"Windows.SDK.NET.Ref[10.0.19041.57], shared Microsoft.Windows.SDK.NET.Ref.Windows"},
		{"baseline", "10.0.401", net10 + "<EnablePackageValidation>true</EnablePackageValidation><PackageValidationBaselineVersion>1.0.0</PackageValidationBaselineVersion>", "", "App[1.0.0]"},
		{"unknown runtime", "10.0.401", net10 + "<RuntimeIdentifiers>win10-x64</RuntimeIdentifiers>", "", "error NETSDK1083"},
		{"no host", "10.0.401", net10 + exe + "<RuntimeIdentifier>osx-x64</RuntimeIdentifier>", "", "error NETSDK1084"},
		{"list of frameworks", "10.0.401", "<TargetFramework>net8.0;net10.0</TargetFramework>", "", "error NETSDK1046"},
		{"too new", "9.0.101", net10, "", "error NETSDK1045"},
		{"twice", "10.0.401", net10, `<PackageReference Include="A;a" Version="1" />`, "A 1, warning NU1504"},
		{"twice, quietly", "10.0.401", net10 + "<NoWarn>CS1;nu1504</NoWarn>", `<PackageReference Include="A;a" Version="1" />`, "A 1"},
		{"twice, strictly", "10.0.401", net10 + "<TreatWarningsAsErrors>true</TreatWarningsAsErrors>", `<PackageReference Include="A;a" Version="1" />`, "error NU1504"},
		{"inexact download", "10.0.401", net10, `<PackageDownload Include="A" Version="1.0" />`, "error NU1105"},
		{"both fallbacks", "10.0.401", net10 + "<PackageTargetFallback>net45</PackageTargetFallback>", "", "error NU1003"},
		{"workload", "10.0.401", "<TargetFrameworks>net10.0;net10.0-android</TargetFrameworks>", "", "needs MSBuild"},
		{"SDK 7", "7.0.410", net8, "", "needs MSBuild"},
		{"SDK 11", "11.0.100", net8, "", "needs MSBuild"},
		{"a property of the SDK", "10.0.401", net10, `<PackageReference Include="A" Version="1" Condition="'$(LangVersion)' == '14.0'" />`, "needs MSBuild"},
		{"which the project sets", "10.0.401", net10 + "<LangVersion>14.0</LangVersion>", `<PackageReference Include="A" Version="1" Condition="'$(LangVersion)' == '14.0'" />`, "A 1"},
		{"or reads too early", "10.0.401", net10 + "<V>1$(LangVersion)</V>", `<PackageReference Include="A" Version="$(V)" />`, "A 1"},
		{"or does not need", "10.0.401", net10, `<None Include="$(TargetPath)" /><PackageReference Include="A" Version="1" Note="$(TargetPath)" />`, "A 1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := newMachine(t, c.sdk, map[string]string{"App.csproj": sdkProject(c.properties, c.items)})
			if result, err := m.load("App.csproj", nil); summary(result, err) != c.want {
				t.Errorf("got  %s (%v)\nwant %s", summary(result, err), err, c.want)
			}
		})
	}
}

func (m *machine) spec(name string, globals map[string]string) *dgspec.Project {
	m.t.Helper()
	result, err := m.load(name, globals)
	if err != nil {
		m.t.Fatal(err)
	}
	return result.Spec
}

func TestDefaultsOfEachSDK(t *testing.T) {
	for _, c := range []struct{ sdk, frameworks, want string }{
		{"8.0.100", "net8.0", "level , audit none, pruned [0]"},
		{"8.0.404", "net8.0", "level , audit direct, pruned [0]"},
		{"9.0.100", "net8.0", "level 9.0.100, audit all, pruned [0]"},
		{"9.0.305", "net9.0", "level 9.0.300, audit direct, pruned [0]"},
		{"10.0.100", "net9.0", "level 10.0.100, audit direct, pruned [0]"},
		{"10.0.100", "netstandard2.0;net10.0;net472", "level 10.0.100, audit all, pruned [92 1 0]"},
	} {
		s := newMachine(t, c.sdk, map[string]string{"App.csproj": sdkProject("<TargetFrameworks>"+c.frameworks+"</TargetFrameworks>", "")}).spec("App.csproj", nil)
		audit, pruned := "none", []int{}
		if s.Audit != nil {
			audit = s.Audit.Mode
		}
		for _, target := range s.Targets {
			pruned = append(pruned, len(target.Prune.Rows()))
		}
		if got := fmt.Sprintf("level %s, audit %s, pruned %v", s.AnalysisLevel.Original(), audit, pruned); got != c.want {
			t.Errorf("SDK %s, %s: got %s, want %s", c.sdk, c.frameworks, got, c.want)
		}
	}
}

func TestProjectsShareTables(t *testing.T) {
	m := newMachine(t, "10.0.401", map[string]string{
		"Directory.Packages.props": file("<ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally>",
			`<PackageVersion Include="A" Version="1.0" /><GlobalPackageReference Include="G" Version="3.0" />`),
		"A.csproj": sdkProject(net10, `<PackageReference Include="a" />`),
		"B.csproj": sdkProject(net10, `<PackageReference Include="A" VersionOverride="4.0" />`),
		"C.csproj": sdkProject(net10, `<PackageReference Include="A" /><PackageVersion Update="A" Version="2.0" />`),
	})
	loader, disk := m.start(nil)
	var targets []*dgspec.Target
	for _, c := range [][2]string{{"C", "A 2.0, G 3.0"}, {"A", "G 3.0, a 1.0"}, {"B", "A 4.0, G 3.0"}} {
		result, err := loader.Load(m.path(c[0]+".csproj"), disk.Recorder())
		if got := summary(result, err); got != c[1] {
			t.Fatalf("%s has %s, want %s", c[0], got, c[1])
		}
		targets = append(targets, result.Spec.Targets[0])
	}
	if targets[1].CentralVersions != targets[2].CentralVersions || targets[1].Prune != targets[2].Prune {
		t.Error("equal tables are not shared")
	}
}

func TestSources(t *testing.T) {
	for _, c := range []struct{ properties, global, want string }{
		{"", "", "feed"},
		{`<RestoreSources>..\own;https://example.test/v3</RestoreSources>`, "", "own https://example.test/v3"},
		{"<RestoreSources>own</RestoreSources><RestoreAdditionalProjectSources>z;a</RestoreAdditionalProjectSources>", "typed", "typed App/a App/z"},
		{"<RestoreSources>Clear</RestoreSources>", "", ""},
	} {
		m := newMachine(t, "10.0.401", map[string]string{"App/App.csproj": sdkProject(net10+c.properties, "")})
		globals := map[string]string{}
		if c.global != "" {
			globals["RestoreSources"] = c.global
		}
		got := strings.ReplaceAll(strings.Join(m.spec("App/App.csproj", globals).Sources, " "), m.dir+string(filepath.Separator), "")
		if filepath.ToSlash(got) != c.want {
			t.Errorf("%s: got %q, want %q", c.properties, got, c.want)
		}
	}
}

func TestLibraryPacksJoinSourcesThatAreItems(t *testing.T) {
	m := newMachine(t, "10.0.401", map[string]string{
		"App/App.csproj":           sdkProject(net10+"<RestoreAdditionalProjectSources>@(Feed)</RestoreAdditionalProjectSources>", `<Feed Include="own" />`),
		"dotnet/library-packs/any": "",
	})
	want := []string{m.path("feed"), m.path("dotnet/library-packs"), m.path("App/own")}
	got := m.spec("App/App.csproj", nil).Sources
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSolutionGivesConfiguration(t *testing.T) {
	m := newMachine(t, "10.0.401", map[string]string{
		"Directory.Build.props": file("<VersionSuffix>$(Configuration)-$(Platform)</VersionSuffix>", ""),
		"A.csproj":              sdkProject(net10, ""),
		"B.csproj":              sdkProject(net10, ""),
		"All.slnx":              `<Solution><Project Path="A.csproj" /><Project Path="B.csproj"><BuildType Solution="Release|*" Project="Fast" /><Platform Project="x64" /></Project></Solution>`,
		"All.sln": `Microsoft Visual Studio Solution File, Format Version 12.00
Project("{9A19103F-16F7-4668-BE54-9A1E7A4F7556}") = "B", "B.csproj", "{1}"
Global
	GlobalSection(SolutionConfigurationPlatforms) = preSolution
		Release|Any CPU = Release|Any CPU
	EndGlobalSection
	GlobalSection(ProjectConfigurationPlatforms) = postSolution
		{1}.Release|Any CPU.ActiveCfg = Fast|x64
	EndGlobalSection
EndGlobal`,
	})
	for _, name := range []string{"All.sln", "All.slnx"} {
		globals := map[string]string{"SolutionPath": m.path(name), "SolutionFileName": name, "SolutionExt": filepath.Ext(name), "configuration": "Release"}
		for project, want := range map[string]string{"A.csproj": "1.0.0-Release-AnyCPU", "B.csproj": "1.0.0-Fast-x64"} {
			if got := m.spec(project, globals).Version.String(); got != want {
				t.Errorf("%s in %s has the version %s, want %s", project, name, got, want)
			}
		}
	}
}

func TestWebAssetsFollowComponents(t *testing.T) {
	web := strings.Replace(sdkProject(net10+"<UseAppHost>false</UseAppHost>", `<Content Remove="old/**" />`), "NET.Sdk", "NET.Sdk.Web", 1)
	for component, want := range map[string]bool{"Pages/A.razor": true, "bin/A.razor": false, ".hidden/A.razor": false, "a/node_modules/A.razor": false, "old/A.razor": false} {
		m := newMachine(t, "10.0.401", map[string]string{"App.csproj": web, component: ""})
		if got := summary(m.load("App.csproj", nil)); strings.Contains(got, "WebAssets") != want || !strings.Contains(got, "shared") {
			t.Errorf("with %s: %s", component, got)
		}
	}
}

func TestWindowsNeedsConsentElsewhere(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs no consent here")
	}
	m := newMachine(t, "10.0.401", map[string]string{"App.csproj": sdkProject("<TargetFramework>net10.0-windows10.0.19041.0</TargetFramework>", "")})
	if got := summary(m.load("App.csproj", nil)); got != "error NETSDK1100" {
		t.Errorf("got %s", got)
	}
}
