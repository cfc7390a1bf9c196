package sdkmodel

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// This file holds the facts of the newest SDK that is modelled, for machines that have none.

const (
	builtinVersion = "10.0.401"
	builtinPatch   = "10.0.12"
	oldTrimmer     = "7.0.100-1.23211.1"

	commonRuntimes = "win-x64;win-x86;win-arm64;osx-x64;osx-arm64;linux-x64;linux-arm;linux-arm64;linux-musl-x64;linux-musl-arm;linux-musl-arm64"
)

// release is one version of .NET: its last patch, and the versions of its two targeting packs where they are not that.
type release struct{ framework, first, latest, coreRef, aspNetRef string }

func builtin(startDir string) *SDK {
	root := filepath.Join(filepath.VolumeName(startDir)+slash, "no-dotnet")
	s := &SDK{
		Version: version.MustParse(builtinVersion), Builtin: true, Root: root, Dir: filepath.Join(root, "sdk", builtinVersion),
		fsharp: "10.1.401",
	}
	for _, itemType := range tableTypes {
		s.tables = append(s.tables, eval.ItemTable{Type: itemType})
	}
	s.describe("18.9.11", startDir)
	s.bundled = []eval.Property{
		property("NETCoreAppMaximumVersion", "10.0"), property("BundledNETCoreAppTargetFrameworkVersion", "10.0"),
		property("BundledNETCoreAppPackageVersion", builtinPatch), property("NETCoreSdkVersion", builtinVersion),
		property("SdkAnalysisLevel", "10.0.400"), property("_NETCoreSdkIsPreview", "false"),
		property("NETCoreSdkRuntimeIdentifier", hostRuntime()), property("NETCoreSdkPortableRuntimeIdentifier", hostRuntime()),
	}
	for _, r := range []release{
		{"net10.0", "10.0.0", builtinPatch, builtinPatch, builtinPatch},
		{"net9.0", "9.0.0", "9.0.20", "9.0.20", "9.0.20"},
		{"net8.0", "8.0.0", "8.0.31", "8.0.31", "8.0.31"},
		{"net7.0", "7.0.0", "7.0.20", "7.0.20", "7.0.20"},
		{"net6.0", "6.0.0", "6.0.36", "6.0.36", "6.0.36"},
		{"net5.0", "5.0.0", "5.0.17", "5.0.0", "5.0.0"},
		{"netcoreapp3.1", "3.1.0", "3.1.32", "3.1.0", "3.1.10"},
		{"netcoreapp3.0", "3.0.0", "3.0.3", "3.0.0", "3.0.1"},
	} {
		s.addFrameworks(r)
		s.addTools(r)
	}
	s.addRow("KnownFrameworkReference", standardLib, "TargetFramework", "netstandard2.1", "TargetingPackName", standardLib+".Ref", "TargetingPackVersion", "2.1.0")
	s.addOldPlatforms()
	s.addWindows()
	return s
}

func (s *SDK) addRow(itemType, id string, metadata ...string) {
	table := &s.tables[slices.Index(tableTypes[:], itemType)]
	table.Items = append(table.Items, eval.NewItem(id, metadata...))
}

func (r release) runtimes() string {
	if numbers(r.first).Major < 6 {
		return strings.Replace(commonRuntimes, "osx-arm64;", "", 1)
	}
	return commonRuntimes
}

func (s *SDK) addFrameworks(r release) {
	add := func(id, shared, ref, rids, windowsOnly string) {
		s.addRow("KnownFrameworkReference", id, "TargetFramework", r.framework, "RuntimeFrameworkName", shared,
			"DefaultRuntimeFrameworkVersion", r.first, "LatestRuntimeFrameworkVersion", r.latest,
			"TargetingPackName", shared+".Ref", "TargetingPackVersion", ref, "IsWindowsOnly", windowsOnly,
			"RuntimePackNamePatterns", shared+".Runtime.**RID**", "RuntimePackRuntimeIdentifiers", rids)
	}
	add(coreApp, coreApp, r.coreRef, r.runtimes(), "")
	for _, profile := range [...]string{"", ".WPF", ".WindowsForms"} {
		add(desktopApp+profile, desktopApp, r.coreRef, "win-x64;win-x86;win-arm64", "true")
	}
	add(aspNetCoreApp, aspNetCoreApp, r.aspNetRef, r.runtimes(), "")
	s.addRow("KnownAppHostPack", coreApp, "TargetFramework", r.framework, "AppHostPackNamePattern", coreApp+".Host.**RID**",
		"AppHostPackVersion", r.latest, "AppHostRuntimeIdentifiers", r.runtimes(), "ExcludedRuntimeIdentifiers", "android")
}

func (s *SDK) addTools(r release) {
	major := numbers(r.first).Major
	add := func(from int, kind, id, v string, metadata ...string) {
		if major >= from {
			s.addRow("Known"+kind+"Pack", id, append(metadata, "TargetFramework", r.framework, kind+"PackVersion", v)...)
		}
	}
	trimmer, nativeRuntime := oldTrimmer, ""
	if major >= 8 {
		trimmer = r.latest
	}
	if major >= 10 {
		nativeRuntime = coreApp + ".Runtime.NativeAOT.**RID**"
	}
	add(3, "ILLink", "Microsoft.NET.ILLink.Tasks", trimmer)
	add(5, "Crossgen2", coreApp+".Crossgen2", r.latest, "Crossgen2PackNamePattern", coreApp+".Crossgen2.**RID**", "Crossgen2RuntimeIdentifiers", r.runtimes())
	add(6, "WebAssemblySdk", "Microsoft.NET.Sdk.WebAssembly.Pack", builtinPatch)
	add(6, "Runtime", coreApp, r.latest, "RuntimePackLabels", "Mono", "LatestRuntimeFrameworkVersion", r.latest,
		"RuntimePackNamePatterns", coreApp+".Runtime.Mono.**RID**", "RuntimePackRuntimeIdentifiers", r.runtimes()+";browser-wasm")
	add(7, "ILCompiler", "Microsoft.DotNet.ILCompiler", r.latest, "ILCompilerPackNamePattern", "runtime.**RID**.Microsoft.DotNet.ILCompiler",
		"ILCompilerRuntimePackNamePattern", nativeRuntime, "ILCompilerRuntimeIdentifiers", r.runtimes())
	add(10, "AspNetCore", aspNetCoreApp+".Internal.Assets", r.latest)
}

func (s *SDK) addOldPlatforms() {
	for _, row := range [][4]string{
		{coreApp, "1.0", "1.0.5", "1.0.16"}, {coreApp, "1.1", "1.1.2", "1.1.13"}, {coreApp, "2.0", "2.0.0", "2.0.9"},
		{coreApp, "2.1", "2.1.0", "2.1.30"}, {aspNetCoreApp, "2.1", "2.1.1", "2.1.30"}, {aspNetCoreAll, "2.1", "2.1.1", "2.1.30"},
		{coreApp, "2.2", "2.2.0", "2.2.8"}, {aspNetCoreApp, "2.2", "2.2.0", "2.2.8"}, {aspNetCoreAll, "2.2", "2.2.0", "2.2.8"},
	} {
		s.addRow("ImplicitPackageReferenceVersion", row[0], "TargetFrameworkVersion", row[1], "DefaultVersion", row[2], "LatestVersion", row[3])
	}
}

func (s *SDK) addWindows() {
	for _, build := range [...]string{"17763", "18362", "19041", "20348", "22000", "22621", "26100"} {
		for _, row := range [][3]string{{".1", ".57", "10.0"}, {".0", ".57", "8.0"}, {".0", ".55", "6.0"}, {".0", ".26", "5.0"}} {
			if row[2] != "5.0" || build <= "22000" {
				s.addRow("WindowsSdkSupportedTargetPlatformVersion", "10.0."+build+row[0],
					"WindowsSdkPackageVersion", "10.0."+build+row[1], "MinimumNETVersion", row[2])
			}
		}
	}
}

func hostRuntime() string { return rid.Of(runtime.GOOS, runtime.GOARCH) }

// builtinHasPack reports whether the installer of the SDK brings a pack.
func builtinHasPack(id, v string) bool {
	own := []string{coreApp + ".Ref", aspNetCoreApp + ".Ref", coreApp + ".Host." + hostRuntime()}
	if runtime.GOOS == "windows" {
		own = append(own, desktopApp+".Ref")
	}
	return v == builtinPatch && slices.Contains(own, id)
}

// BuiltinRuntimes maps each portable runtime identifier to those that it falls back to.
// It is used in place of the SDK's runtime graph when no SDK is installed, and the dgspec then has no RuntimeGraphPath.
func BuiltinRuntimes() map[string][]string {
	graph := map[string][]string{"base": nil, "any": {"base"}}
	for _, row := range [][3]string{
		{"win", "any", "x64 x86 arm64"}, {"browser", "any", "wasm"}, {"wasi", "any", "wasm"},
		{"unix", "any", "x64 x86 arm arm64 armel armv6 loongarch64 mips64 ppc64le riscv64 s390x"},
		{"linux", "unix", "x64 x86 arm arm64 armel armv6 loongarch64 mips64 ppc64le riscv64 s390x"},
		{"linux-musl", "linux", "x64 x86 arm arm64 armel armv6 loongarch64 ppc64le riscv64 s390x"},
		{"linux-bionic", "linux", "x64 x86 arm arm64"}, {"android", "linux-bionic", "x64 x86 arm arm64"},
		{"osx", "unix", "x64 arm64"}, {"freebsd", "unix", "x64 arm64"},
		{"haiku", "unix", "x64"}, {"illumos", "unix", "x64"}, {"solaris", "unix", "x64"},
		{"ios", "unix", "x64 x86 arm arm64"}, {"iossimulator", "ios", "x64 x86 arm64"}, {"maccatalyst", "ios", "x64 arm64"},
		{"tvos", "unix", "x64 arm64"}, {"tvossimulator", "tvos", "x64 arm64"},
	} {
		system, parent := row[0], row[1]
		graph[system] = []string{parent}
		for architecture := range strings.FieldsSeq(row[2]) {
			rid := system + "-" + architecture
			if graph[rid] = []string{system}; parent != "any" {
				graph[rid] = append(graph[rid], parent+"-"+architecture)
			}
		}
	}
	return graph
}
