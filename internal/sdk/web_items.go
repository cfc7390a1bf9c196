package sdk

import (
	"github.com/nugettask/nugettask/internal/msbuild"
)

// This file has the default items of the SDKs for Razor, the web and workers.

const (
	webExcludes   = defaultExcludes + ";$(DefaultWebContentItemExcludes)"
	settingsFiles = "**/*.config;**/*.json"
	// toolingFiles are Visual Studio's, and no content.
	toolingFiles = "$(AppDesignerFolder)/launchSettings*.json;$(AppDesignerFolder)/serviceDependencies*.json;" +
		"$(AppDesignerFolder)/ServiceDependencies/**;$(AppDesignerFolder)/PublishProfiles/**"
)

var razorItems = []msbuild.Rule{
	{Type: "Content", Change: razorContent},
	{Type: "None", Change: withoutRazorContent},
	{Type: "Compile", Change: withoutWebRoot},
	{Type: "EmbeddedResource", Change: withoutWebRoot},
}

var workerItems = []msbuild.Rule{
	{Type: "Content", Change: workerContent},
	{Type: "None", Change: withoutWorkerContent},
}

var toolingItems = []msbuild.Rule{
	{Type: "None", Change: withToolingFiles},
	{Type: "Content", Change: withoutToolingFiles},
	{Type: "Compile", Change: withoutToolingFiles},
	{Type: "EmbeddedResource", Change: withoutToolingFiles},
}

func wantsContent(e *msbuild.Evaluation) bool { return wantsDefault(e, "EnableDefaultContentItems") }

func published(e *msbuild.Evaluation, include, exclude string, metadata ...string) []*msbuild.Item {
	return e.Glob(include, exclude, append(metadata, "ExcludeFromSingleFile", "true", "CopyToPublishDirectory", "PreserveNewest")...)
}

func settings(e *msbuild.Evaluation, exclude string) []*msbuild.Item {
	if e.Is("ExcludeConfigFilesFromBuildOutput", "true") {
		return published(e, settingsFiles, exclude)
	}
	return published(e, settingsFiles, exclude, "CopyToOutputDirectory", "PreserveNewest")
}

// inDesignerFolder is an Update of the items in the folder Properties.
func inDesignerFolder(e *msbuild.Evaluation, items []*msbuild.Item, metadata ...string) []*msbuild.Item {
	if len(items) == 0 || e.Get("AppDesignerFolder") == "" {
		return items
	}
	return updated(items, e.Matcher("$(AppDesignerFolder)/**"), metadata...)
}

func razorContent(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if !wantsContent(e) {
		return items
	}
	items = append(items, published(e, "wwwroot/**", defaultExcludes)...)
	items = append(items, published(e, "wwwroot/.well-known/**", "$(DefaultItemExcludes)")...)
	items = inDesignerFolder(e, append(items, settings(e, webExcludes)...), "CopyToPublishDirectory", "Never")
	items = append(items, published(e, "**/*.cshtml", webExcludes)...)
	return append(items, e.Glob("**/*.razor", webExcludes, "ExcludeFromSingleFile", "true")...)
}

func workerContent(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if !wantsContent(e) {
		return items
	}
	return inDesignerFolder(e, append(items, settings(e, defaultExcludes)...), "CopyToOutputDirectory", "Never", "CopyToPublishDirectory", "Never")
}

func withoutContent(e *msbuild.Evaluation, items []*msbuild.Item, files string) []*msbuild.Item {
	if !wantsContent(e) {
		return items
	}
	return without(e, items, files)
}

func withoutRazorContent(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return withoutContent(e, items, "wwwroot/**;**/*.cshtml;**/*.razor;"+settingsFiles)
}

func withoutWorkerContent(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return withoutContent(e, items, settingsFiles)
}

func withoutWebRoot(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	return withoutContent(e, items, "wwwroot/**")
}

func separatesToolingFiles(e *msbuild.Evaluation) bool {
	return wantsContent(e) && e.Is("EnableDefaultNoneItems", "true") && e.Get("AppDesignerFolder") != ""
}

func withoutToolingFiles(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if !separatesToolingFiles(e) {
		return items
	}
	return without(e, items, toolingFiles)
}

func withToolingFiles(e *msbuild.Evaluation, items []*msbuild.Item) []*msbuild.Item {
	if !separatesToolingFiles(e) {
		return items
	}
	found := e.Glob(toolingFiles, defaultExcludes, "CopyToOutputDirectory", "Never", "CopyToPublishDirectory", "Never", "ExcludeFromSingleFile", "true")
	return append(without(e, items, toolingFiles), found...)
}
