package sdkmodel

import (
	"cmp"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// packs picks the targeting, runtime, host and tool packs of one framework.
type packs struct {
	*Project
	r        *references
	target   framework.Framework
	rid      string   // RuntimeIdentifier
	rids     []string // RuntimeIdentifiers
	trimming bool     // whether the trimmer's package is needed
	fetched  []string
}

func (p *Project) addPacks(r *references) {
	k := &packs{Project: p, r: r, rid: p.Get("RuntimeIdentifier"), rids: eval.SplitList(p.Get("RuntimeIdentifiers"))}
	k.target = framework.New(p.Get("TargetFrameworkIdentifier"), numbers(p.Get("TargetFrameworkVersion")))
	if k.rids = slices.DeleteFunc(k.rids, func(rid string) bool { return rid == "any" }); k.rid == "any" {
		k.rid = ""
	}
	k.trimming = p.on("_RequiresILLinkPack") || p.empty("_RequiresILLinkPack") && slices.ContainsFunc([]string{
		"PublishAot", "IsAotCompatible", "EnableAotAnalyzer", "PublishTrimmed", "IsTrimmable", "EnableTrimAnalyzer", "EnableSingleFileAnalyzer",
	}, p.on)
	if len(r.Frameworks) == 0 && !k.trimming {
		return
	}
	if len(r.Frameworks) > 0 {
		k.frameworkPacks()
	}
	k.toolPacks()
	k.hostPacks()
}

// rows returns the rows of one of the SDK's tables that are for the project's framework.
func (k *packs) rows(itemType string) []*eval.Item {
	var rows []*eval.Item
	name := k.target.ShortName()
	for _, row := range k.Items(itemType) {
		// The SDK spells frameworks the short way. A user's row may not.
		text := k.Metadata(row, "TargetFramework")
		if text == name || !k.sdk.owns(row) && framework.Parse(text) == k.target {
			rows = append(rows, row)
		}
	}
	return rows
}

func (s *SDK) owns(row *eval.Item) bool {
	return row.At.File == "" || strings.HasPrefix(row.At.File, s.Dir)
}

// download asks for a pack, unless it is installed or a switch forbids it.
func (k *packs) download(id, version, enabled string) {
	key := id + slash + version
	if k.Is(enabled, "false") || slices.Contains(k.fetched, key) {
		return
	}
	if k.fetched = append(k.fetched, key); !k.installed(id, version) {
		k.r.Downloads = append(k.r.Downloads, eval.NewItem(id, "Version", "["+version+"]"))
	}
}

func (k *packs) installed(id, version string) bool {
	if k.sdk.Builtin {
		return builtinHasPack(id, version)
	}
	return k.Recorder().IsDir(filepath.Join(eval.FullPath(k.Dir(), k.Get("NetCoreTargetingPackRoot")), id, version))
}

// frameworkPacks fetches the packs of every shared framework, since a package may refer to one that the project does not.
func (k *packs) frameworkPacks() {
	known := k.rows("KnownFrameworkReference")
	foreign := runtime.GOOS != "windows" && !k.on("EnableWindowsTargeting")
	for _, row := range known {
		reference := named(k.r.Frameworks, row.Include)
		if foreign && strings.EqualFold(k.Metadata(row, "IsWindowsOnly"), "true") {
			k.needsWindows(reference != nil)
			continue
		}
		if reference != nil {
			k.shared = append(k.shared, k.Metadata(row, "RuntimeFrameworkName"))
		} else if k.on("DisableTransitiveFrameworkReferenceDownloads") {
			continue
		}
		version := cmp.Or(k.optional(reference, "TargetingPackVersion"), k.Metadata(row, "TargetingPackVersion"))
		k.download(k.Metadata(row, "TargetingPackName"), version, "EnableTargetingPackDownload")
		k.runtimePacks(row, reference)
	}
	row := k.windowsPack()
	if row == nil {
		return
	}
	referenced := slices.ContainsFunc(k.r.Frameworks, func(it *eval.Item) bool { return strings.HasPrefix(it.Include, windowsSDK) })
	if foreign {
		k.needsWindows(referenced)
	} else if referenced || !k.on("DisableTransitiveFrameworkReferenceDownloads") {
		k.download(windowsSDK, k.Metadata(row, "TargetingPackVersion"), "EnableTargetingPackDownload")
	}
}

func (k *packs) needsWindows(referenced bool) {
	if referenced {
		k.fail("TargetFramework", "NETSDK1100", "The project targets Windows. To restore it on this system, set EnableWindowsTargeting to true.")
	}
}

func (k *packs) optional(it *eval.Item, key string) string {
	if it == nil {
		return ""
	}
	return k.Metadata(it, key)
}

func (k *packs) runtimePacks(row, reference *eval.Item) {
	rids := k.rids
	if k.rid != "" && (k.on("SelfContained") || k.on("PublishReadyToRun") || k.trimming && k.sdk.atLeast(10, 200)) {
		rids = append([]string{k.rid}, rids...)
	}
	// A profile such as WPF uses the pack of its whole framework, which has a row of its own.
	if len(rids) == 0 || !row.Is(k.Metadata(row, "RuntimeFrameworkName")) && !k.on("DisableTransitiveFrameworkReferenceDownloads") {
		return
	}
	pack := row
	if labels := k.optional(reference, "RuntimePackLabels"); labels != "" {
		for _, other := range k.rows("KnownRuntimePack") {
			if other.Is(row.Include) && strings.EqualFold(k.Metadata(other, "RuntimePackLabels"), labels) {
				pack = other
			}
		}
	}
	version := cmp.Or(k.optional(reference, "RuntimeFrameworkVersion"), k.Get("RuntimeFrameworkVersion"), k.Metadata(pack, "LatestRuntimeFrameworkVersion"))
	pinned := k.optional(reference, "RuntimeFrameworkVersion") != "" || !k.empty("RuntimeFrameworkVersion")
	latest := k.optional(reference, "TargetLatestRuntimePatch")
	if latest == "" && !k.on("_TargetLatestRuntimePatchIsDefault") {
		latest = k.Get("TargetLatestRuntimePatch")
	}
	if !pinned && strings.EqualFold(latest, "false") {
		version = k.Metadata(row, "DefaultRuntimeFrameworkVersion")
	}
	graph := k.runtimeGraph()
	for _, rid := range rids {
		best := graph.best(rid, k.Metadata(pack, "RuntimePackRuntimeIdentifiers"), k.Metadata(pack, "RuntimePackExcludedRuntimeIdentifiers"))
		if best == "" {
			k.checkKnown(graph, rid)
			continue
		}
		for _, pattern := range eval.SplitList(k.Metadata(pack, "RuntimePackNamePatterns")) {
			k.download(forRuntime(pattern, best), version, "EnableRuntimePackDownload")
		}
	}
}

func forRuntime(pattern, rid string) string { return strings.ReplaceAll(pattern, "**RID**", rid) }

func (k *packs) checkKnown(graph runtimeGraph, rid string) {
	if graph.Has(rid) {
		return
	}
	where := "RuntimeIdentifiers"
	if rid == k.rid {
		where = "RuntimeIdentifier"
	}
	k.fail(where, "NETSDK1083", "The runtime identifier %s is not known. Use a portable one, such as linux-x64 or win-x64.", rid)
}

func (k *packs) hostPacks() {
	own, shims := k.appHostRuntime(), eval.SplitList(k.Get("PackAsToolShimRuntimeIdentifiers"))
	if own != "" {
		shims = append(shims, own)
	}
	if len(shims)+len(k.rids) == 0 {
		return
	}
	for _, row := range k.rows("KnownAppHostPack") {
		version, available := cmp.Or(k.Get("RuntimeFrameworkVersion"), k.Metadata(row, "AppHostPackVersion")), k.Metadata(row, "AppHostRuntimeIdentifiers")
		for i, rid := range append(shims, k.rids...) {
			best := rid // Most programs need only this machine's host, and so no graph.
			if rid != k.Get("NETCoreSdkRuntimeIdentifier") || !listed(available, rid) {
				best = k.runtimeGraph().best(rid, available, k.Metadata(row, "ExcludedRuntimeIdentifiers"))
			}
			if best != "" {
				k.download(forRuntime(k.Metadata(row, "AppHostPackNamePattern"), best), version, "EnableAppHostPackDownload")
			} else if i < len(shims) {
				k.checkKnown(k.runtimeGraph(), rid)
				k.fail("RuntimeIdentifier", "NETSDK1084", "There is no application host for %s. Set UseAppHost to false, or choose another runtime.", rid)
			}
		}
	}
}
