package sdkmodel

import (
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file has the default items of the SDKs for Razor, the web and workers.

const (
	webExcludes   = defaultExcludes + ";$(DefaultWebContentItemExcludes)"
	settingsFiles = "**/*.config;**/*.json"
	// toolingFiles are Visual Studio's, and no content.
	toolingFiles = "$(AppDesignerFolder)/launchSettings*.json;$(AppDesignerFolder)/serviceDependencies*.json;" +
		"$(AppDesignerFolder)/ServiceDependencies/**;$(AppDesignerFolder)/PublishProfiles/**"
)

var razorItems = []eval.Rule{
	{Type: "Content", Change: razorContent},
	{Type: "None", Change: withoutRazorContent},
	{Type: "Compile", Change: withoutWebRoot},
	{Type: "EmbeddedResource", Change: withoutWebRoot},
}

var workerItems = []eval.Rule{
	{Type: "Content", Change: workerContent},
	{Type: "None", Change: withoutWorkerContent},
}

var toolingItems = []eval.Rule{
	{Type: "None", Change: withToolingFiles},
	{Type: "Content", Change: withoutToolingFiles},
	{Type: "Compile", Change: withoutToolingFiles},
	{Type: "EmbeddedResource", Change: withoutToolingFiles},
}

func wantsContent(e *eval.Evaluation) bool { return wantsDefault(e, "EnableDefaultContentItems") }

func published(e *eval.Evaluation, include, exclude string, metadata ...string) []*eval.Item {
	return e.Glob(include, exclude, append(metadata, "ExcludeFromSingleFile", "true", "CopyToPublishDirectory", "PreserveNewest")...)
}

func settings(e *eval.Evaluation, exclude string) []*eval.Item {
	if e.Is("ExcludeConfigFilesFromBuildOutput", "true") {
		return published(e, settingsFiles, exclude)
	}
	return published(e, settingsFiles, exclude, "CopyToOutputDirectory", "PreserveNewest")
}

// inDesignerFolder is an Update of the items in the folder Properties.
func inDesignerFolder(e *eval.Evaluation, items []*eval.Item, metadata ...string) []*eval.Item {
	if len(items) == 0 || e.Get("AppDesignerFolder") == "" {
		return items
	}
	return updated(items, e.Matcher("$(AppDesignerFolder)/**"), metadata...)
}

func razorContent(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsContent(e) {
		return items
	}
	items = append(items, published(e, "wwwroot/**", defaultExcludes)...)
	items = append(items, published(e, "wwwroot/.well-known/**", "$(DefaultItemExcludes)")...)
	items = inDesignerFolder(e, append(items, settings(e, webExcludes)...), "CopyToPublishDirectory", "Never")
	items = append(items, published(e, "**/*.cshtml", webExcludes)...)
	return append(items, e.Glob("**/*.razor", webExcludes, "ExcludeFromSingleFile", "true")...)
}

func workerContent(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsContent(e) {
		return items
	}
	return inDesignerFolder(e, append(items, settings(e, defaultExcludes)...), "CopyToOutputDirectory", "Never", "CopyToPublishDirectory", "Never")
}

func withoutContent(e *eval.Evaluation, items []*eval.Item, files string) []*eval.Item {
	if !wantsContent(e) {
		return items
	}
	return without(e, items, files)
}

func withoutRazorContent(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return withoutContent(e, items, "wwwroot/**;**/*.cshtml;**/*.razor;"+settingsFiles)
}

func withoutWorkerContent(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return withoutContent(e, items, settingsFiles)
}

func withoutWebRoot(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	return withoutContent(e, items, "wwwroot/**")
}

func separatesToolingFiles(e *eval.Evaluation) bool {
	return wantsContent(e) && e.Is("EnableDefaultNoneItems", "true") && e.Get("AppDesignerFolder") != ""
}

func withoutToolingFiles(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !separatesToolingFiles(e) {
		return items
	}
	return without(e, items, toolingFiles)
}

func withToolingFiles(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !separatesToolingFiles(e) {
		return items
	}
	found := e.Glob(toolingFiles, defaultExcludes, "CopyToOutputDirectory", "Never", "CopyToPublishDirectory", "Never", "ExcludeFromSingleFile", "true")
	return append(without(e, items, toolingFiles), found...)
}
