package sdkmodel

import (
	"cmp"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// toolPacks adds the compilers and the trimmer that publishing needs, and the build packages of Blazor.
func (k *packs) toolPacks() {
	if k.on("PublishReadyToRun") && (k.isCore(6, 0) || k.on("PublishReadyToRunUseCrossgen2")) {
		if row, version := k.tool("Crossgen2"); row == nil || k.hostTool(row, "Crossgen2", version) == "" {
			k.fail("PublishReadyToRun", "NETSDK1094", "There is no ReadyToRun compiler for this framework on this system. Set PublishReadyToRun to false.")
		}
	}
	if k.on("PublishAot") {
		k.nativeCompiler()
	}
	if k.trimming {
		k.trimmer()
	}
	if k.on("UsingMicrosoftNETSdkWebAssembly") {
		k.buildPackage(k.tool("WebAssemblySdk"))
		if k.isCore(10, 0) && !k.sdk.atLeast(10, 300) && !k.Is("WasmEnableHotReload", "false") {
			k.needMSBuild(k.Where("TargetFramework"), "this SDK's hot reload package for Blazor WebAssembly")
		}
	}
	if k.needsWebAssets() {
		k.buildPackage(k.tool("AspNetCore"))
	}
}

// tool returns the row of a kind of tool for the project's framework, or nil, and the version to use.
func (k *packs) tool(kind string) (row *eval.Item, version string) {
	rows := k.rows("Known" + kind + "Pack")
	if len(rows) == 0 {
		return nil, ""
	}
	return rows[0], cmp.Or(k.Get("RuntimeFrameworkVersion"), k.Metadata(rows[0], kind+"PackVersion"))
}

func (k *packs) buildPackage(row *eval.Item, version string) {
	if row != nil && !k.Is("EnableRuntimePackDownload", "false") {
		k.addPackage(k.r, row.Include, version)
	}
}

// hostTool fetches the tool's pack for this machine, and returns its runtime or "".
func (k *packs) hostTool(row *eval.Item, kind, version string) string {
	graph, all := k.runtimeGraph(), k.Metadata(row, kind+"RuntimeIdentifiers")
	portable := cmp.Or(k.Metadata(row, kind+"PortableRuntimeIdentifiers"), all)
	host := graph.best(k.Get("NETCoreSdkRuntimeIdentifier"), all, "")
	// An SDK that a distribution built uses its own pack only when the project targets that distribution.
	if rid := k.Get("NETCoreSdkPortableRuntimeIdentifier"); rid != "" && graph.best(k.rid, all, "") == graph.best(k.rid, portable, "") {
		host = graph.best(rid, portable, "")
	}
	if host != "" {
		k.download(forRuntime(k.Metadata(row, kind+"PackNamePattern"), host), version, "EnableRuntimePackDownload")
	}
	return host
}

func (k *packs) nativeCompiler() {
	row, version := k.tool("ILCompiler")
	if row == nil {
		k.fail("PublishAot", "NETSDK1207", "Ahead-of-time compilation needs net7.0 or later. Set PublishAot only for those frameworks.")
		return
	}
	if k.hostTool(row, "ILCompiler", version) == "" {
		k.fail("PublishAot", "NETSDK1204", "Ahead-of-time compilation does not run on %s.", k.Get("NETCoreSdkRuntimeIdentifier"))
	}
	k.buildPackage(row, version)
	if k.on("PublishAotUsingRuntimePack") {
		return
	}
	var rids []string
	if k.rid != "" {
		rids = append(rids, k.rid)
	}
	if k.sdk.atLeast(10, 200) {
		rids = append(rids, k.rids...)
	}
	pattern := cmp.Or(k.Metadata(row, "ILCompilerRuntimePackNamePattern"), k.Metadata(row, "ILCompilerPackNamePattern"))
	for _, rid := range rids {
		switch best := k.runtimeGraph().best(rid, k.Metadata(row, "ILCompilerRuntimeIdentifiers"), ""); {
		case best == "" && rid == k.rid:
			k.fail("RuntimeIdentifier", "NETSDK1203", "Ahead-of-time compilation cannot target %s.", rid)
		case best != "" && k.sdk.atLeast(10, 100):
			k.download(forRuntime(pattern, best), version, "EnableRuntimePackDownload")
		}
	}
}

func (k *packs) trimmer() {
	row, version := k.tool("ILLink")
	aotAnalysis := k.on("IsAotCompatible") || k.on("EnableAotAnalyzer")
	analysis := k.on("IsTrimmable") || k.on("EnableTrimAnalyzer") || k.on("EnableSingleFileAnalyzer")
	suits := (!aotAnalysis || k.isCore(7, 0)) && (!analysis || k.isCore(6, 0))
	if row != nil && (suits || !k.sdk.atLeast(9, 100)) {
		k.buildPackage(row, version)
		if numbers(version).Major < 8 {
			k.buildPackage(eval.NewItem("Microsoft.NET.ILLink.Analyzers"), version)
		}
		return
	}
	// Asking an old framework for analysis alone gets only a warning, from the build.
	if k.on("PublishTrimmed") && !aotAnalysis {
		k.fail("PublishTrimmed", "NETSDK1124", "Trimming needs .NET Core 3.0 or later. Set PublishTrimmed only for those frameworks.")
	}
}
