package sdkmodel

import (
	"cmp"
	"slices"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file has the packages and shared frameworks that the SDK's files declare. A project can update or remove them.

const (
	coreApp       = "Microsoft.NETCore.App"
	aspNetCoreApp = "Microsoft.AspNetCore.App"
	aspNetCoreAll = "Microsoft.AspNetCore.All"
	desktopApp    = "Microsoft.WindowsDesktop.App"
	windowsSDK    = "Microsoft.Windows.SDK.NET.Ref"
	standardLib   = "NETStandard.Library"
)

func implicit(id string, metadata ...string) *eval.Item {
	return eval.NewItem(id, append(metadata, "IsImplicitlyDefined", "true")...)
}

func privateFramework(id string) *eval.Item {
	return implicit(id, "Pack", "false", "PrivateAssets", "All")
}

func wantsImplicit(e *eval.Evaluation) bool {
	return !e.Is("DisableImplicitFrameworkReferences", "true")
}

// changed returns items with those of one name replaced.
func changed(items []*eval.Item, id string, change func(*eval.Item) *eval.Item) []*eval.Item {
	for i, it := range items {
		if it.Is(id) {
			items = slices.Clone(items)
			items[i] = change(it)
		}
	}
	return items
}

// platformPackage is for the frameworks that come as a package.
func platformPackage(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	var it *eval.Item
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
		it = it.With("PrivateAssets", "All", "Publish", "true")
	}
	return append(items, it)
}

func privatePlatformPackages(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	for _, id := range [...]string{aspNetCoreApp, aspNetCoreAll} {
		items = changed(items, id, func(it *eval.Item) *eval.Item {
			if e.Metadata(it, "Version") != "" {
				return it
			}
			return it.With("PrivateAssets", "all", "Publish", "true")
		})
	}
	if !wantsImplicit(e) {
		items = updated(items, func(*eval.Item) bool { return true }, "AllowExplicitVersion", "true")
	}
	return changed(items, coreApp, func(it *eval.Item) *eval.Item {
		if version := e.Get("RuntimeFrameworkVersion"); version != "" {
			return it.With("Version", version, "AllowExplicitVersion", "true")
		}
		return it
	})
}

func platformReferences(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	var it *eval.Item
	switch {
	case !wantsImplicit(e):
		return items
	case targets(e, netStandard, 2, 1):
		it = privateFramework(standardLib)
	case targets(e, netCore, 8, 0) && e.Is("_IsPublishing", "true") && e.Is("PublishAotUsingRuntimePack", "true"):
		it = privateFramework(coreApp).With("RuntimePackLabels", "NativeAOT")
	case targets(e, netCore, 6, 0) && e.Is("UseMonoRuntime", "true"):
		it = privateFramework(coreApp).With("RuntimePackLabels", "Mono")
	case targets(e, netCore, 3, 0):
		it = privateFramework(coreApp)
	default:
		return items
	}
	return append(items, it)
}

func aspNetCoreReference(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if wantsImplicit(e) && targets(e, netCore, 3, 0) {
		return append(items, implicit(aspNetCoreApp))
	}
	return items
}

// windowsProjection adds the FrameworkReference to the Windows SDK's .NET projection, as Sdk.props does.
func (p *Project) windowsProjection(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	switch {
	case !p.on("IncludeWindowsSDKRefFrameworkReferences"):
		return items
	case !p.sdk.atLeast(9, 100):
		return append(items, privateFramework(windowsSDK))
	}
	return append(items, privateFramework(windowsProfiles(e)+".Windows"))
}

func windowsProfiles(e *eval.Evaluation) string {
	if numbers(e.Get("TargetPlatformVersion")).Revision == 1 {
		return windowsSDK + ".CsWinRT3"
	}
	return windowsSDK
}

// otherWindowsProfiles comes after Directory.Build.targets.
func otherWindowsProfiles(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !e.Is("IncludeWindowsSDKRefFrameworkReferences", "true") {
		return items
	}
	pinned := numbers(e.Get("WindowsSdkPackageVersion"))
	switch {
	case e.Is("UseUwp", "true") && targets(e, netCore, 8, 0):
		items = append(items, eval.NewItem(windowsProfiles(e)+".Xaml"))
	case !e.Is("UseUwp", "true") && !pinned.IsZero() && pinned.Build <= 26100 && pinned.Revision <= 34: // from before it had profiles
		items = append(items, privateFramework(windowsSDK))
	}
	return items
}

func fsharpPackages(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	lacksTuples := targets(e, netFramework, 4, 0) && numbers(e.Get("TargetFrameworkVersion")).Compare(numbers("4.7")) <= 0 ||
		targets(e, netCore, 0, 0) && !targets(e, netCore, 2, 0) || targets(e, netStandard, 0, 0) && !targets(e, netStandard, 2, 0)
	if lacksTuples && !e.Is("DisableImplicitSystemValueTupleReference", "true") {
		tuples := eval.NewItem("System.ValueTuple", "Version", e.Get("ValueTupleImplicitPackageVersion"))
		items = append(items, tuples)
	}
	if e.Is("DisableImplicitFSharpCoreReference", "true") {
		return items
	}
	v := e.Get("FSharpCoreImplicitPackageVersion")
	if v == "" {
		v = e.Get("FSCorePackageVersion")
	}
	core := eval.NewItem("FSharp.Core", "Version", v)
	if !e.Is("FSharpCoreIncludeDocFileInOutput", "true") {
		core = core.With("ExcludeAssets", "contentFiles")
	}
	return append(items, core)
}

// baselinePackage is the earlier release that package validation compares with.
func baselinePackage(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !e.Is("EnablePackageValidation", "true") || e.Is("DisablePackageBaselineValidation", "true") ||
		e.Get("PackageValidationBaselineVersion") == "" || e.Get("PackageValidationBaselinePath") != "" || !e.Is("IsPackable", "true") {
		return items
	}
	id := cmp.Or(e.Get("PackageValidationBaselineName"), e.Get("PackageId"))
	return append(items, eval.NewItem(id, "Version", "["+e.Get("PackageValidationBaselineVersion")+"]"))
}
