package project

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// machine is a folder with a home, a made-up SDK and the user's files.
type machine struct {
	t   testing.TB
	dir string
}

func file(properties, items string) string {
	return "<Project>\n<PropertyGroup>" + properties + "</PropertyGroup>\n<ItemGroup>" + items + "</ItemGroup>\n</Project>"
}

func sdkProject(properties, items string) string {
	return strings.Replace(file(properties, items), "<Project>", `<Project Sdk="Microsoft.NET.Sdk">`, 1)
}

func newMachine(t testing.TB, sdk string, files map[string]string) *machine {
	m := &machine{t, t.TempDir()}
	major, _, _ := strings.Cut(sdk, ".")
	var rows strings.Builder
	for _, v := range []string{"6.0", "8.0", "9.0", "10.0"} {
		const rids = "linux-x64;win-x64"
		for _, shared := range []string{"Microsoft.NETCore.App", "Microsoft.AspNetCore.App"} {
			fmt.Fprintf(&rows, `<KnownFrameworkReference Include="%s" TargetFramework="net%s" RuntimeFrameworkName="%[1]s"
				DefaultRuntimeFrameworkVersion="%[2]s.0" LatestRuntimeFrameworkVersion="%[2]s.7" TargetingPackName="%[1]s.Ref" TargetingPackVersion="%[2]s.7"
				RuntimePackNamePatterns="%[1]s.Runtime.**RID**" RuntimePackRuntimeIdentifiers="%[3]s" />`, shared, v, rids)
			m.write("dotnet/packs/"+shared+".Ref/"+major+".0.7/data/PackageOverrides.txt", shared+".Part|"+major+".0.1\n")
		}
		fmt.Fprintf(&rows, `<KnownAppHostPack Include="Microsoft.NETCore.App" TargetFramework="net%s" AppHostPackNamePattern="Host.**RID**"
			AppHostPackVersion="%[1]s.7" AppHostRuntimeIdentifiers="%[2]s" />
			<KnownILLinkPack Include="Trimmer" TargetFramework="net%[1]s" ILLinkPackVersion="%[1]s.7" />
			<KnownAspNetCorePack Include="WebAssets" TargetFramework="net%[1]s" AspNetCorePackVersion="%[1]s.7" />
			<KnownCrossgen2Pack Include="Crossgen" TargetFramework="net%[1]s" Crossgen2PackNamePattern="Crossgen.**RID**"
				Crossgen2PackVersion="%[1]s.7" Crossgen2RuntimeIdentifiers="%[2]s" />
			<KnownILCompilerPack Include="Compiler" TargetFramework="net%[1]s" ILCompilerPackNamePattern="Compiler.**RID**"
				ILCompilerPackVersion="%[1]s.7" ILCompilerRuntimeIdentifiers="%[2]s" />`, v, rids)
	}
	rows.WriteString(`<WindowsSdkSupportedTargetPlatformVersion Include="10.0.19041.0" WindowsSdkPackageVersion="10.0.19041.57" MinimumNETVersion="8.0" />
		<WindowsSdkSupportedTargetPlatformVersion Include="10.0.19041.0" WindowsSdkPackageVersion="10.0.19041.55" MinimumNETVersion="6.0" />
		<ImplicitPackageReferenceVersion Include="Microsoft.NETCore.App" TargetFrameworkVersion="2.1" DefaultVersion="2.1.0" LatestVersion="2.1.30" />`)
	level := ""
	if major != "8" {
		level = "<SdkAnalysisLevel>" + sdk[:len(sdk)-2] + "00</SdkAnalysisLevel>"
	}
	m.write("dotnet/sdk/"+sdk+"/Microsoft.NETCoreSdk.BundledVersions.props", file(level+`<NETCoreAppMaximumVersion>`+major+`.0</NETCoreAppMaximumVersion>
		<NETCoreSdkVersion>`+sdk+`</NETCoreSdkVersion><BundledRuntimeIdentifierGraphFile>$(MSBuildThisFileDirectory)RuntimeIdentifierGraph.json</BundledRuntimeIdentifierGraphFile>
		<NETCoreSdkRuntimeIdentifier>linux-x64</NETCoreSdkRuntimeIdentifier><NETCoreSdkPortableRuntimeIdentifier>linux-x64</NETCoreSdkPortableRuntimeIdentifier>`, rows.String()))
	m.write("dotnet/sdk/"+sdk+"/PortableRuntimeIdentifierGraph.json", `{"runtimes": {"linux-x64": {}, "win-x64": {}, "osx-x64": {}}}`)
	m.write("dotnet/sdk/"+sdk+"/RuntimeIdentifierGraph.json", `{"runtimes": {"linux-x64": {}, "win-x64": {}, "win10-x64": {"#import": ["win-x64"]}}}`)
	m.write("nuget.config", `<configuration><packageSources><clear /><add key="feed" value="feed" /></packageSources></configuration>`)
	for name, text := range files {
		m.write(name, text)
	}
	return m
}

func (m *machine) path(name string) string { return filepath.Join(m.dir, name) }

func (m *machine) write(name, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(m.path(name)), 0o755), os.WriteFile(m.path(name), []byte(text), 0o644)); err != nil {
		m.t.Fatal(err)
	}
}

func (m *machine) start(globals map[string]string) (*Loader, *inputs.Disk) {
	home := m.path("home")
	env := []string{"DOTNET_ROOT=" + m.path("dotnet"), "HOME=" + home, "USERPROFILE=" + home, "APPDATA=" + home, "NUGET_COMMON_APPLICATION_DATA=" + home}
	return NewLoader(Options{Dir: m.dir, GlobalProperties: globals, Config: nugetconfig.NewLoader(env)}), inputs.NewDisk(env)
}

func (m *machine) load(name string, globals map[string]string) (*Result, error) {
	loader, disk := m.start(globals)
	return loader.Load(m.path(name), disk.Recorder())
}
