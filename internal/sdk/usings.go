package sdk

import "github.com/nugettask/nugettask/internal/msbuild"

// This file has the namespaces that ImplicitUsings stands for.

const hostUsings = "Microsoft.Extensions.Configuration Microsoft.Extensions.DependencyInjection Microsoft.Extensions.Hosting Microsoft.Extensions.Logging"

func wantsUsings(e *msbuild.Evaluation) bool {
	return languageOf(e) == csharp && (e.Is("ImplicitUsings", "true") || e.Is("ImplicitUsings", "enable"))
}

func addUsings(e *msbuild.Evaluation, items []*msbuild.Item, namespaces string) []*msbuild.Item {
	if !wantsUsings(e) {
		return items
	}
	return addNames(items, namespaces)
}

func csharpUsings(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	items = addUsings(e, items, "System System.Collections.Generic System.IO System.Linq")
	if !e.Is("TargetFrameworkIdentifier", netFramework) {
		items = addUsings(e, items, "System.Net.Http")
	}
	return addUsings(e, items, "System.Threading System.Threading.Tasks")
}

func desktopUsings(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if e.Is("UseWindowsForms", "true") {
		items = addUsings(e, items, "System.Drawing System.Windows.Forms")
	}
	if e.Is("UseWPF", "true") && wantsUsings(e) {
		items = without(e, items, "System.IO;System.Net.Http")
	}
	return items
}

func webUsings(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return addUsings(e, items,
		"System.Net.Http.Json Microsoft.AspNetCore.Builder Microsoft.AspNetCore.Hosting Microsoft.AspNetCore.Http Microsoft.AspNetCore.Routing "+hostUsings)
}

func workerUsings(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return addUsings(e, items, hostUsings)
}

func blazorUsings(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return addUsings(e, items, "Microsoft.Extensions.Configuration Microsoft.Extensions.DependencyInjection Microsoft.Extensions.Logging")
}
