package sdkmodel

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file has the items that the SDK's wildcards find in the project's folder, and what it adds to the items of files.

const (
	defaultExcludes = "$(DefaultItemExcludes);$(DefaultExcludesInProjectFolder)"
	sourceFiles     = "**/*$(DefaultLanguageSourceExtension)"
	imageFiles      = "**/*.png;**/*.bmp;**/*.jpg;**/*.dds;**/*.tif;**/*.tga;**/*.gif"
)

var defaultItems = []eval.Rule{
	{Type: "Compile", Change: defaultCompileItems},
	{Type: "EmbeddedResource", Change: defaultResourceItems},
	{Type: "Content", Change: windowsAppImages},
	{Type: "PRIResource", Change: windowsAppResources},
	{Type: "None", Change: defaultNoneItems},
}

var linkedItems = []eval.Rule{
	{Type: "Compile", Change: addLinks},
	{Type: "AdditionalFiles", Change: addLinks},
	{Type: "None", Change: addLinks},
	{Type: "Content", Change: addLinks},
	{Type: "EmbeddedResource", Change: addLinks},
	{Type: "Page", Change: addLinks},
	{Type: "Resource", Change: addLinks},
}

// wantsDefault reports whether the default items are on, and so is the switch for one kind of them.
func wantsDefault(e *eval.Evaluation, enabled string) bool {
	return e.Is("EnableDefaultItems", "true") && e.Is(enabled, "true")
}

// without is a Remove of the files that a template names, and of other items.
func without(e *eval.Evaluation, items []*eval.Item, files string, others ...*eval.Item) []*eval.Item {
	if len(items) == 0 {
		return items
	}
	return slices.DeleteFunc(slices.Clone(items), e.Matcher(files, others...))
}

// updated is an Update of the items that match.
func updated(items []*eval.Item, matches func(*eval.Item) bool, metadata ...string) []*eval.Item {
	items = slices.Clone(items)
	for i, it := range items {
		if matches(it) {
			items[i] = it.With(metadata...)
		}
	}
	return items
}

func defaultCompileItems(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsDefault(e, "EnableDefaultCompileItems") {
		return items
	}
	return append(items, e.Glob(sourceFiles, defaultExcludes)...)
}

func defaultResourceItems(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsDefault(e, "EnableDefaultEmbeddedResourceItems") {
		return items
	}
	return append(items, e.Glob("**/*.resx", defaultExcludes)...)
}

// windowsAppImages and windowsAppResources are turned on by the package Microsoft.WindowsAppSDK.
func windowsAppImages(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsDefault(e, "EnableDefaultWindowsAppSdkContentItems") || e.Is("EnableDefaultContentItems", "false") {
		return items
	}
	return append(items, e.Glob(imageFiles, defaultExcludes)...)
}

func windowsAppResources(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsDefault(e, "EnableDefaultWindowsAppSdkPRIResourceItems") || e.Is("EnableDefaultPRIResourceItems", "false") {
		return items
	}
	return append(items, e.Glob("**/*.resw", defaultExcludes)...)
}

func defaultNoneItems(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if !wantsDefault(e, "EnableDefaultNoneItems") {
		return items
	}
	taken := sourceFiles + ";**/*.resx"
	if e.Is("EnableDefaultWindowsAppSdkContentItems", "true") {
		taken += ";" + imageFiles
	}
	if e.Is("EnableDefaultWindowsAppSdkPRIResourceItems", "true") {
		taken += ";**/*.resw"
	}
	return append(without(e, items, taken), e.Glob("**/*", defaultExcludes+";"+taken)...)
}

// addLinks gives a Link to each file outside the project's folder, unless it is from a shared project.
func addLinks(e *eval.Evaluation, items []*eval.Item) []*eval.Item {
	if len(items) == 0 || e.Is("SetLinkMetadataAutomatically", "false") {
		return items
	}
	items = slices.Clone(items)
	for i, it := range items {
		link := e.PeekMetadata(it, "LinkBase")
		if link.Text != "" && !eval.HasTrailingSlash(link.Text) {
			link.Text += slash
			it = it.WithValue("LinkBase", link)
		}
		isInside := it.At.File == "" || strings.HasPrefix(eval.FullPath(e.Dir(), it.Include), e.Dir()+slash)
		if !isInside && e.PeekMetadata(it, "Link") == (eval.Value{}) && !strings.HasSuffix(it.At.File, ".projitems") {
			for _, part := range [...]string{"RecursiveDir", "Filename", "Extension"} {
				link.Text += e.PeekMetadata(it, part).Text
			}
			it = it.WithValue("Link", link)
		}
		items[i] = it
	}
	return items
}

// excludeOutputs keeps the wildcards out of the folders that a build writes to, as they are before the framework is appended.
func (p *Project) excludeOutputs() {
	exclude := func(folder, base string) string {
		if p.Peek(folder) != (eval.Value{}) {
			return ";$(" + folder + ")/**"
		}
		return ";$(" + base + ")$(Configuration)/**"
	}
	p.Set("DefaultItemExcludes", "$(DefaultItemExcludes)"+exclude("OutputPath", "BaseOutputPath")+exclude("IntermediateOutputPath", "BaseIntermediateOutputPath"))
}

// excludeOtherFiles comes after Directory.Build.targets.
func (p *Project) excludeOtherFiles() {
	p.Set("DefaultItemExcludes", "$(DefaultItemExcludes);$(BaseOutputPath)/**;$(BaseIntermediateOutputPath)/**;"+
		"**/*.user;**/*.*proj;**/*.sln;**/*.slnx;**/*.vssscc;**/.DS_Store")
	// The default folder is below OutputPath, and so left out already.
	if folder := p.ownPublishDir; folder != (eval.Value{}) && p.sdk.atLeast(10, 200) {
		excludes := p.Peek("DefaultItemExcludes")
		p.SetValue("DefaultItemExcludes", eval.Value{Text: excludes.Text + ";" + folder.Text + "/**", Unknown: cmp.Or(excludes.Unknown, folder.Unknown)})
	}
	p.Set("DefaultExcludesInProjectFolder", "$(DefaultExcludesInProjectFolder);$(DefaultItemExcludesInProjectFolder);**/.*/**")
}
