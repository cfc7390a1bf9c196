package sdkmodel

import "github.com/nugettask/nugettask/internal/msbuild/eval"

// This file has the namespaces that ImplicitUsings stands for.

const hostUsings = "Microsoft.Extensions.Configuration Microsoft.Extensions.DependencyInjection Microsoft.Extensions.Hosting Microsoft.Extensions.Logging"

func wantsUsings(e *eval.Evaluation) bool {
	return languageOf(e) == csharp && (e.Is("ImplicitUsings", "true") || e.Is("ImplicitUsings", "enable"))
}

func addUsings(e *eval.Evaluation, items []*eval.Item, namespaces string) []*eval.Item {
	if !wantsUsings(e) {
		return items
	}
	return addNames(items, namespaces)
}

func csharpUsings(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	items = addUsings(e, items, "System System.Collections.Generic System.IO System.Linq")
	if !e.Is("TargetFrameworkIdentifier", netFramework) {
		items = addUsings(e, items, "System.Net.Http")
	}
	return addUsings(e, items, "System.Threading System.Threading.Tasks")
}

func desktopUsings(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if e.Is("UseWindowsForms", "true") {
		items = addUsings(e, items, "System.Drawing System.Windows.Forms")
	}
	if e.Is("UseWPF", "true") && wantsUsings(e) {
		items = without(e, items, "System.IO;System.Net.Http")
	}
	return items
}

func webUsings(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return addUsings(e, items,
		"System.Net.Http.Json Microsoft.AspNetCore.Builder Microsoft.AspNetCore.Hosting Microsoft.AspNetCore.Http Microsoft.AspNetCore.Routing "+hostUsings)
}

func workerUsings(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return addUsings(e, items, hostUsings)
}

func blazorUsings(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return addUsings(e, items, "Microsoft.Extensions.Configuration Microsoft.Extensions.DependencyInjection Microsoft.Extensions.Logging")
}
