package sdkstyle

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
)

// This file gives ResolvedFileToPublish: the files that dotnet publish would copy, each with its RelativePath.

func (i *instance) publish(it *eval.Item, relative string) {
	i.AddItems("ResolvedFileToPublish", it.With("RelativePath", relative, "CopyToPublishDirectory", "PreserveNewest"))
}

func (i *instance) listOwnFilesToPublish() {
	add := func(path string) { i.publish(eval.NewItem(path), filepath.Base(eval.Slashes(path))) }
	intermediate := i.Get("IntermediateOutputPath")
	if i.Is("CopyBuildOutputToPublishDirectory", "true") {
		for _, it := range i.Items("IntermediateAssembly") {
			add(it.Include)
		}
		if path := i.Get("TargetPath") + ".config"; i.Recorder().IsFile(eval.FullPath(i.Dir(), path)) {
			add(path)
		}
	}
	i.publish(eval.NewItem(i.depsFile()), i.depsFileName())
	i.publish(eval.NewItem(i.Get("ProjectRuntimeConfigFilePath")), i.Get("ProjectRuntimeConfigFileName"))
	if i.Is("_DebugSymbolsProduced", "true") && isTrue(i.GetOr("CopyOutputSymbolsToPublishDirectory", "true")) {
		add(intermediate + i.Get("TargetName") + ".pdb")
	}
	for _, name := range satellites(i.Project, i.Get("TargetDir")) {
		i.publish(eval.NewItem(intermediate+name), name)
	}
	if isTrue(i.GetOr("PublishDocumentationFile", i.Get("PublishDocumentationFiles"))) {
		for _, it := range i.Items("FinalDocFile") {
			add(it.Include)
		}
	}
}

func (i *instance) listReferencesToPublish() {
	i.checkPrivatePackages()
	left := map[string]bool{
		".xml": !isTrue(i.GetOr("PublishReferencesDocumentationFiles", i.Get("PublishDocumentationFiles"))),
		".pdb": !isTrue(i.GetOr("PublishReferencesSymbols", "true")),
	}
	for _, it := range i.Items("ReferenceCopyLocalPaths") {
		if !left[strings.ToLower(filepath.Ext(it.Include))] || it.Has("NuGetPackageId") {
			i.publish(it, i.Metadata(it, "DestinationSubDirectory")+filepath.Base(eval.Slashes(it.Include)))
		}
	}
}

// checkPrivatePackages leaves the project to MSBuild if a package that is not published has files to run with.
// Only then does the tool need another deps.json than the build's.
func (i *instance) checkPrivatePackages() {
	byID, isPublished := map[string]library{}, map[string]bool{}
	for _, l := range i.libraries() {
		byID[strings.ToLower(l.id)] = l
	}
	// walk reports whether it has newly come upon a package with files.
	var walk func(id string) bool
	walk = func(id string) (hasFiles bool) {
		if id = strings.ToLower(id); isPublished[id] {
			return false
		}
		isPublished[id], hasFiles = true, byID[id].files != nil
		for _, dependency := range byID[id].dependencies {
			hasFiles = walk(dependency) || hasFiles
		}
		return hasFiles
	}
	var private []*eval.Item
	for _, it := range i.Items("PackageReference") {
		if publish := i.Metadata(it, "Publish"); strings.EqualFold(publish, "false") || publish == "" && strings.EqualFold(i.Metadata(it, "PrivateAssets"), "all") {
			private = append(private, it)
		} else {
			walk(it.Include)
		}
	}
	for id, l := range byID {
		if l.project != "" {
			walk(id)
		}
	}
	for _, it := range private {
		if walk(it.Include) || byID[strings.ToLower(it.Include)].files != nil {
			i.Fail(&eval.Unknown{At: cmp.Or(it.At, diag.In(i.Path())), Construct: "the deps.json that PackAsTool writes without the private package " + it.Include})
		}
	}
}

// assignTargetPaths fixes where Content and None items are copied to. Items that come later are not copied.
func (i *instance) assignTargetPaths() {
	if i.published == nil {
		setsUnknown("@ContentWithTargetPath @_NoneWithTargetPath")(i)
		return
	}
	for from, to := range map[string]string{"Content": "ContentWithTargetPath", "None": "_NoneWithTargetPath"} {
		for _, it := range i.Items(from) {
			i.AddItems(to, it.With("TargetPath", i.targetPath(it)))
		}
	}
}

func (i *instance) targetPath(it *eval.Item) string {
	return cmp.Or(i.Metadata(it, "TargetPath"), i.Metadata(it, "Link"), projectfiles.Within(i.Evaluation, it.Include))
}

const contentToPublish = "AllPublishItemsFullPathWithTargetPath"

// findContentToPublish lists the items that are marked to be copied: those of referenced projects, and then the project's own.
func (i *instance) findContentToPublish() {
	if i.published == nil {
		setsUnknown("@" + contentToPublish)(i)
		return
	}
	for _, it := range i.Items("ProjectReference") {
		if !strings.EqualFold(i.Metadata(it, "Private"), "false") {
			i.AddItems(contentToPublish, i.contentOfReference(it)...)
		}
	}
	for _, itemType := range [...]string{"ContentWithTargetPath", "EmbeddedResource", "Compile", "_NoneWithTargetPath"} {
		for _, it := range i.Items(itemType) {
			if oneOf(" always preservenewest ifdifferent ")(cmp.Or(i.Metadata(it, "CopyToPublishDirectory"), i.Metadata(it, "CopyToOutputDirectory"))) {
				i.AddItems(contentToPublish, it.Renamed(eval.FullPath(i.Dir(), it.Include)).With("TargetPath", i.targetPath(it)))
			}
		}
	}
}

// contentOfReference gives nothing for a project that has been asked already.
func (i *instance) contentOfReference(it *eval.Item) []*eval.Item {
	p, unknown := i.referenced(it)
	if unknown == nil && (p.Is("HasRuntimeOutput", "true") || p.UsesRazor()) {
		unknown = &eval.Unknown{At: it.At, Construct: "what PackAsTool takes from the program or web project " + filepath.Base(p.Path())}
	}
	if unknown != nil {
		i.Fail(unknown)
		return nil
	}
	key := p.Path() + ";" + p.Get("TargetFramework")
	if i.published[key] {
		return nil
	}
	i.published[key] = true
	referenced := i.shared.start(p, nil)
	referenced.published = i.published
	items := referenced.results("GetCopyToPublishDirectoryItems", contentToPublish)
	i.Fail(p.Err())
	return items
}

func (i *instance) listContentToPublish() {
	for _, it := range i.Items(contentToPublish) {
		i.publish(it, i.Metadata(it, "TargetPath"))
	}
}
