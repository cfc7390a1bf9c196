package sdk

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/msbuild"
)

// This file has the items that the SDK's files declare. A project can update or remove them.

const (
	coreApp       = "Microsoft.NETCore.App"
	aspNetCoreApp = "Microsoft.AspNetCore.App"
	aspNetCoreAll = "Microsoft.AspNetCore.All"
	desktopApp    = "Microsoft.WindowsDesktop.App"
	windowsSDK    = "Microsoft.Windows.SDK.NET.Ref"
	standardLib   = "NETStandard.Library"
)

func implicit(id string, metadata ...string) *msbuild.Item {
	return msbuild.NewItem(id, append(metadata, "IsImplicitlyDefined", "true")...)
}

func wantsImplicit(e *msbuild.Evaluation) bool {
	return !e.Is("DisableImplicitFrameworkReferences", "true")
}

// changed returns items with those of one name replaced.
func changed(items []*msbuild.Item, id string, change func(*msbuild.Item) *msbuild.Item) []*msbuild.Item {
	for i, it := range items {
		if it.Is(id) {
			items = slices.Clone(items)
			items[i] = change(it)
		}
	}
	return items
}

// platformPackage is for the frameworks that come as a package.
func platformPackage(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	var it *msbuild.Item
	switch {
	case !wantsImplicit(e):
		return items
	case targets(e, netStandard, 0, 0) && !targets(e, netStandard, 2, 1):
		it = implicit(standardLib, "Version", e.Get("NETStandardImplicitPackageVersion"))
	case targets(e, netCore, 0, 0) && !targets(e, netCore, 3, 0):
		it = implicit(coreApp)
	default:
		return items
	}
	if targets(e, netStandard, 2, 0) || targets(e, netCore, 2, 0) && !e.Is("PackageType", "DotnetCliTool") {
		it = it.With("PrivateAssets", "All")
	}
	return append(items, e.Defined("PackageReference", it))
}

func privatePlatformPackages(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	for _, id := range [...]string{aspNetCoreApp, aspNetCoreAll} {
		items = changed(items, id, func(it *msbuild.Item) *msbuild.Item {
			if e.Metadata(it, "Version") != "" {
				return it
			}
			return it.With("PrivateAssets", "all")
		})
	}
	return changed(items, coreApp, func(it *msbuild.Item) *msbuild.Item {
		return it.With("Version", cmp.Or(e.Get("RuntimeFrameworkVersion"), e.Metadata(it, "Version")))
	})
}

func platformReferences(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	var it *msbuild.Item
	switch {
	case !wantsImplicit(e):
		return items
	case targets(e, netStandard, 2, 1):
		it = implicit(standardLib, "PrivateAssets", "All")
	case targets(e, netCore, 6, 0) && e.Is("UseMonoRuntime", "true"):
		it = implicit(coreApp, "PrivateAssets", "All", "RuntimePackLabels", "Mono")
	case targets(e, netCore, 3, 0):
		it = implicit(coreApp, "PrivateAssets", "All")
	default:
		return items
	}
	return append(items, it)
}

func aspNetCoreReference(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if wantsImplicit(e) && targets(e, netCore, 3, 0) {
		return append(items, implicit(aspNetCoreApp))
	}
	return items
}

func (p *Project) windowsReferences(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	wpf, forms := p.on("UseWPF"), p.on("UseWindowsForms")
	switch {
	case !wantsImplicit(e):
	case wpf && forms:
		items = append(items, implicit(desktopApp))
	case wpf:
		items = append(items, implicit(desktopApp+".WPF"))
	case forms:
		items = append(items, implicit(desktopApp+".WindowsForms"))
	}
	if !p.on("IncludeWindowsSDKRefFrameworkReferences") {
		return items
	}
	if !p.sdk.atLeast(8, 402) {
		return append(items, implicit(windowsSDK, "PrivateAssets", "All"))
	}
	prefix := windowsSDK
	if numbers(p.Get("TargetPlatformVersion")).Revision == 1 {
		prefix += ".CsWinRT3"
	}
	items = append(items, implicit(prefix+".Windows", "PrivateAssets", "All"))
	pinned := numbers(p.Get("WindowsSdkPackageVersion"))
	switch {
	case p.on("UseUwp") && p.isCore(8, 0):
		items = append(items, msbuild.NewItem(prefix+".Xaml"))
	case !p.on("UseUwp") && !pinned.IsZero() && pinned.Build <= 26100 && pinned.Revision <= 34: // from before it had profiles
		items = append(items, implicit(windowsSDK, "PrivateAssets", "All"))
	}
	return items
}

func fsharpPackages(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	lacksTuples := targets(e, netFramework, 4, 0) && numbers(e.Get("TargetFrameworkVersion")).Compare(numbers("4.7")) <= 0 ||
		targets(e, netCore, 0, 0) && !targets(e, netCore, 2, 0) || targets(e, netStandard, 0, 0) && !targets(e, netStandard, 2, 0)
	if lacksTuples && !e.Is("DisableImplicitSystemValueTupleReference", "true") {
		tuples := msbuild.NewItem("System.ValueTuple", "Version", e.Get("ValueTupleImplicitPackageVersion"))
		items = append(items, e.Defined("PackageReference", tuples))
	}
	if e.Is("DisableImplicitFSharpCoreReference", "true") {
		return items
	}
	v := e.Get("FSharpCoreImplicitPackageVersion")
	if v == "" {
		v = e.Get("FSCorePackageVersion")
	}
	core := msbuild.NewItem("FSharp.Core", "Version", v)
	if !e.Is("FSharpCoreIncludeDocFileInOutput", "true") {
		core = core.With("ExcludeAssets", "contentFiles")
	}
	return append(items, e.Defined("PackageReference", core))
}

// baselinePackage is the earlier release that package validation compares with.
func baselinePackage(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if !e.Is("EnablePackageValidation", "true") || e.Is("DisablePackageBaselineValidation", "true") ||
		e.Get("PackageValidationBaselineVersion") == "" || e.Get("PackageValidationBaselinePath") != "" || !e.Is("IsPackable", "true") {
		return items
	}
	id := cmp.Or(e.Get("PackageValidationBaselineName"), e.Get("PackageId"))
	return append(items, msbuild.NewItem(id, "Version", "["+e.Get("PackageValidationBaselineVersion")+"]"))
}

func defaultItems(e *msbuild.Evaluation, items []*msbuild.Item, enabled, include, exclude string) []*msbuild.Item {
	if !e.Is("EnableDefaultItems", "true") || !e.Is(enabled, "true") {
		return items
	}
	return append(items, e.Glob(include, "$(DefaultItemExcludes);$(DefaultExcludesInProjectFolder)"+exclude)...)
}

func defaultCompileItems(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return defaultItems(e, items, "EnableDefaultCompileItems", "**/*$(DefaultLanguageSourceExtension)", "")
}

func defaultResourceItems(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return defaultItems(e, items, "EnableDefaultEmbeddedResourceItems", "**/*.resx", "")
}

func defaultNoneItems(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return defaultItems(e, items, "EnableDefaultNoneItems", "**/*", ";**/*$(DefaultLanguageSourceExtension);**/*.resx")
}

// razorComponents is the part of the Razor SDK's content that restore asks about.
func razorComponents(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return defaultItems(e, items, "EnableDefaultContentItems", "**/*.razor", ";$(DefaultWebContentItemExcludes)")
}
