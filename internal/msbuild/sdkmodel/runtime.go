package sdkmodel

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// inferRuntime works out RuntimeIdentifier, SelfContained and UseAppHost where the project leaves them open.
func (p *Project) inferRuntime() {
	if runtime.GOOS == "windows" && p.Is("TargetFrameworkIdentifier", netFramework) && p.on("HasRuntimeOutput") {
		p.desktopRuntime()
	}
	if p.isCore(8, 0) && p.empty("SelfContained") && (p.on("PublishTrimmed") || p.on("PublishSingleFile") || p.on("PublishAot")) {
		p.Default("PublishSelfContained", "true")
	}
	publishing := p.on("_IsPublishing")
	if publishing && !p.empty("PublishSelfContained") {
		p.Set("SelfContained", "$(PublishSelfContained)")
	}
	portableProgram := p.on("_IsExecutable") && p.empty("RuntimeIdentifier")
	native := p.on("PublishReadyToRun") || p.on("PublishSingleFile") || p.on("PublishAot")
	if portableProgram && !p.on("IsRidAgnostic") && (p.on("SelfContained") || publishing && native) {
		p.Default("UseCurrentRuntimeIdentifier", "true")
	}
	if p.on("UseCurrentRuntimeIdentifier") {
		p.Set("RuntimeIdentifier", "$(NETCoreSdkPortableRuntimeIdentifier)")
	}
	if p.sdk.atLeast(10, 200) {
		p.publishRuntime(portableProgram && p.empty("RuntimeIdentifier") && (native || p.on("PublishSelfContained") || p.on("PublishTrimmed")))
	}
	if publishing && !p.empty("PublishRuntimeIdentifier") {
		p.Set("RuntimeIdentifier", "$(PublishRuntimeIdentifier)")
	}
	if rid := p.Get("RuntimeIdentifier"); rid != "" {
		p.Default("PlatformTarget", architectureOf(rid))
	}
	if p.isCore(0, 0) && p.on("HasRuntimeOutput") {
		p.inferAppHost()
	}
	if p.empty("RuntimeIdentifier") && (p.on("UseAppHost") || p.on("EnableComHosting")) {
		p.Default("DefaultAppHostRuntimeIdentifier", p.defaultAppHostRuntime())
	}
}

// desktopRuntime gives a .NET Framework program on Windows a runtime, for the sake of packages with native code.
func (p *Project) desktopRuntime() {
	system := "win-"
	if p.on("UseRidGraph") {
		system = "win7-"
	}
	switch {
	case p.Is("PlatformTarget", "x64"):
		p.Default("RuntimeIdentifier", system+"x64")
	case p.Is("PlatformTarget", "x86"), p.empty("PlatformTarget"):
		p.Default("RuntimeIdentifier", system+"x86")
	}
}

// publishRuntime restores for the runtime that a later publish will need.
func (p *Project) publishRuntime(needsOne bool) {
	if needsOne && p.empty("PublishRuntimeIdentifier") {
		p.Default("UseDefaultPublishRuntimeIdentifier", "true")
	}
	if p.on("UseDefaultPublishRuntimeIdentifier") {
		p.Set("PublishRuntimeIdentifier", "$(NETCoreSdkPortableRuntimeIdentifier)")
	}
	if rid := p.Get("PublishRuntimeIdentifier"); rid != "" && !slices.Contains(eval.SplitList(p.Get("RuntimeIdentifiers")), rid) {
		p.Set("RuntimeIdentifiers", "$(RuntimeIdentifiers);$(PublishRuntimeIdentifier)")
	}
}

func architectureOf(rid string) string {
	for _, architecture := range [...]string{"x86", "x64", "arm", "arm64"} {
		if strings.Contains(rid+"-", "-"+architecture+"-") {
			return architecture
		}
	}
	return "AnyCPU"
}

func (p *Project) inferAppHost() {
	rid := p.Get("RuntimeIdentifier")
	if rid != "" && !p.isCore(8, 0) {
		p.Default("SelfContained", "true")
	}
	p.Default("SelfContained", "false")
	hostless := rid == "any" || p.on("_IsPublishing") && p.on("PublishAot")
	for _, system := range [...]string{"ios", "tvos", "maccatalyst", "android", "browser", "wasi"} {
		hostless = hostless || strings.HasPrefix(rid, system)
	}
	if !hostless && (p.on("SelfContained") || rid != "" && p.isCore(2, 1) || p.isCore(3, 0)) {
		p.Default("UseAppHost", "true")
	}
	p.Default("UseAppHost", "false")
}

// appHostRuntime returns the runtime whose native launcher the project needs, or "".
func (p *Project) appHostRuntime() string {
	if rid := p.Get("AppHostRuntimeIdentifier"); rid != "" || !p.on("UseAppHost") && !p.on("EnableComHosting") {
		return rid
	}
	return cmp.Or(p.Get("RuntimeIdentifier"), p.Get("DefaultAppHostRuntimeIdentifier"))
}

// defaultAppHostRuntime is this machine's runtime, or the nearest that the project can have a launcher for.
func (p *Project) defaultAppHostRuntime() string {
	rid := p.Get("NETCoreSdkRuntimeIdentifier")
	if target := strings.ToLower(p.Get("PlatformTarget")); strings.HasPrefix(rid, "win") && architectureOf("-"+target) == target {
		rid = "win-" + target
	}
	if rid == "osx-arm64" && !p.isCore(6, 0) || rid == "win-arm64" && !p.isCore(5, 0) {
		return strings.Replace(rid, "arm64", "x64", 1)
	}
	return rid
}

// runtimeGraph tells which runtimes fall back to which.
type runtimeGraph struct{ *rid.Graph }

func (p *Project) runtimeGraph() runtimeGraph {
	path := p.Get("RuntimeIdentifierGraphPath")
	if path != "" {
		path = eval.FullPath(p.Dir(), path)
	}
	graph, err := p.sdk.graphs.Do(p.Recorder(), path, func(rec *inputs.Recorder) (*rid.Graph, error) { return ReadRuntimeGraph(rec, path) })
	if err != nil {
		p.Fail(err)
		graph = rid.New(nil)
	}
	return runtimeGraph{graph}
}

// ReadRuntimeGraph reads a graph of runtime identifiers. The path is empty when no SDK is installed, and gives the built-in one.
func ReadRuntimeGraph(rec *inputs.Recorder, path string) (*rid.Graph, error) {
	if path == "" {
		return rid.New(BuiltinRuntimes()), nil
	}
	data, err := rec.ReadFile(path)
	if err != nil {
		return nil, diag.Errorf(diag.In(path), "", "The graph of runtime identifiers cannot be read: %w.", err)
	}
	return rid.Read(path, data)
}

// best returns the nearest of the available runtimes that one can use, or "".
func (g runtimeGraph) best(runtime, available, excluded string) string {
	best := ""
	for _, candidate := range g.Fallbacks(runtime) {
		if listed(excluded, candidate) {
			return ""
		}
		if best == "" && listed(available, candidate) {
			best = candidate
		}
	}
	return best
}

// listed reports whether a list with semicolons has a name.
func listed(list, name string) bool {
	for part := range strings.SplitSeq(list, ";") {
		if part == name {
			return name != ""
		}
	}
	return false
}
