package sdk

import (
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/inputs"
	"github.com/nugettask/nugettask/internal/jsonfile"
	"github.com/nugettask/nugettask/internal/msbuild"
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
	if rid := p.Get("PublishRuntimeIdentifier"); rid != "" && !slices.Contains(msbuild.SplitList(p.Get("RuntimeIdentifiers")), rid) {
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
	for _, property := range [...]string{"RuntimeIdentifier", "DefaultAppHostRuntimeIdentifier"} {
		if rid := p.Get(property); rid != "" {
			return rid
		}
	}
	rid := p.Get("NETCoreSdkRuntimeIdentifier")
	if target := strings.ToLower(p.Get("PlatformTarget")); strings.HasPrefix(rid, "win") && architectureOf("-"+target) == target {
		rid = "win-" + target
	}
	if rid == "osx-arm64" && !p.isCore(6, 0) || rid == "win-arm64" && !p.isCore(5, 0) {
		return strings.Replace(rid, "arm64", "x64", 1)
	}
	return rid
}

// runtimeGraph maps each runtime identifier to those that it falls back to.
type runtimeGraph map[string][]string

func (p *Project) runtimeGraph() runtimeGraph {
	graph, err := p.sdk.graphs.Do(p.Recorder(), p.Get("RuntimeIdentifierGraphPath"), func(rec *inputs.Recorder) (runtimeGraph, error) {
		if p.empty("RuntimeIdentifierGraphPath") {
			return BuiltinRuntimes(), nil
		}
		return readRuntimeGraph(rec, msbuild.FullPath(p.Dir(), p.Get("RuntimeIdentifierGraphPath")))
	})
	if err != nil {
		p.Fail(err)
	}
	return graph
}

func readRuntimeGraph(rec *inputs.Recorder, path string) (runtimeGraph, error) {
	var file struct {
		Runtimes map[string]struct {
			Imports []string `json:"#import"`
		}
	}
	data, err := rec.ReadFile(path)
	if err == nil {
		err = jsonfile.Read(path, data, &file)
	}
	graph := make(runtimeGraph, len(file.Runtimes))
	for rid, entry := range file.Runtimes {
		graph[rid] = entry.Imports
	}
	return graph, err
}

// best returns the nearest of the available runtimes that rid can use, or "". Both lists have semicolons.
func (g runtimeGraph) best(rid, available, excluded string) string {
	has := func(list, rid string) bool { return strings.Contains(";"+list+";", ";"+rid+";") }
	best := ""
	for chain, i := []string{rid}, 0; i < len(chain); i++ {
		if has(excluded, chain[i]) {
			return ""
		}
		if best == "" && has(available, chain[i]) {
			best = chain[i]
		}
		for _, next := range g[chain[i]] {
			if !slices.Contains(chain, next) {
				chain = append(chain, next)
			}
		}
	}
	return best
}
