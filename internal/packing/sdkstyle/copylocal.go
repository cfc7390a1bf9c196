package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
)

// This file gives ReferenceCopyLocalPaths: the files of referenced projects and packages that a build copies beside its assembly.

func (i *instance) resolveProjectReferences() {
	if !i.HasTargets() {
		return
	}
	setsUnknown("@_ResolvedProjectReferencePaths")(i)
	for _, it := range i.Items("ProjectReference") {
		if itemType := i.Metadata(it, "OutputItemType"); itemType != "" {
			setsUnknown("@" + itemType)(i)
		}
	}
}

func (i *instance) resolveLockFileCopyLocalFiles() {
	if !i.HasTargets() && i.published == nil {
		return
	}
	isDesktop := i.Is("TargetFrameworkIdentifier", framework.NetFramework)
	i.AddItemsLater("ReferenceCopyLocalPaths", func() (items []*eval.Item, _ *eval.Unknown) {
		byDefault := isDesktop || i.Is("HasRuntimeOutput", "true") || i.Is("EnableDynamicLoading", "true")
		if given := i.GetOr("CopyLocalLockFileAssemblies", ""); given == "" && !byDefault || given != "" && !isTrue(given) {
			return nil, nil
		}
		if i.Get("RuntimeIdentifier") != "" && !isDesktop {
			return nil, &eval.Unknown{At: i.Where("RuntimeIdentifier"), Construct: "the files of packages for one runtime"}
		}
		if items = i.packageFiles(i.libraries()); isDesktop { // A target may filter them out, but must not pack them.
			unknown := &eval.Unknown{At: diag.In(i.Path()), Construct: "which files of packages a build for .NET Framework copies"}
			for n, it := range items {
				items[n] = it.WithValue(ruleMetadata, eval.Value{Unknown: unknown})
			}
		}
		return items, nil
	})
}

func (i *instance) resolveAssemblyReferences() {
	if !i.HasTargets() && i.published == nil {
		return
	}
	setsUnknown(`@ReferencePath @ReferenceDependencyPaths @ReferenceSatellitePaths @ReferencePathWithRefAssemblies
		@_ReferenceRelatedPaths @_ReferencesFromRAR @SuggestedBindingRedirects`)(i)
	findsRelated := isTrue(i.GetOr("BuildingProject", "false"))
	i.AddItemsLater("ReferenceCopyLocalPaths", func() ([]*eval.Item, *eval.Unknown) { return i.projectFiles(findsRelated) })
}

// projectFiles lists the assemblies of the referenced projects, direct or not. MSBuild seeks the files beside them only in a real build.
func (i *instance) projectFiles(findsRelated bool) (items []*eval.Item, _ *eval.Unknown) {
	if unknown := fileReference(i.Project); unknown != nil {
		return nil, unknown
	}
	references, known := slices.Clone(i.Items("ProjectReference")), map[string]bool{}
	for _, it := range references {
		known[eval.FullPath(i.Dir(), it.Include)] = true
	}
	for _, l := range i.libraries() {
		if l.project != "" && l.isCompiledAgainst && !known[l.project] && !i.Is("DisableTransitiveProjectReferences", "true") {
			references, known[l.project] = append(references, eval.NewItem(l.project)), true
		}
	}
	for _, it := range references {
		if !isCopied(i.Project, it) {
			continue
		}
		p, unknown := i.referenced(it)
		if unknown == nil && findsRelated {
			unknown = cmp.Or(fileReference(p), hiddenReference(p, known))
		}
		if unknown != nil {
			return nil, unknown
		}
		path := eval.FullPath(p.Dir(), p.Get("TargetPath"))
		assembly := it.Renamed(path).With("ReferenceSourceTarget", "ProjectReference", "MSBuildSourceProjectFile", p.Path(), "CopyLocal", "true",
			"OriginalItemSpec", path, "OriginalProjectReferenceItemSpec", it.Include, "ProjectReferenceOriginalItemSpec", it.Include)
		if items = append(items, assembly); findsRelated {
			items = append(items, i.relatedFiles(assembly, p)...)
		}
		i.Fail(p.Err())
	}
	return items, nil
}

func (i *instance) relatedFiles(assembly *eval.Item, p *sdkmodel.Project) (items []*eval.Item) {
	folder, stem := filepath.Dir(assembly.Include), strings.TrimSuffix(assembly.Include, filepath.Ext(assembly.Include))
	for _, extension := range eval.SplitList(i.GetOr("AllowedReferenceRelatedFileExtensions", ".pdb;.xml;.pri;.dll.config;.exe.config")) {
		if i.Recorder().IsFile(stem + extension) {
			items = append(items, assembly.Renamed(stem+extension))
		}
	}
	for _, name := range satellites(p, folder) {
		items = append(items, assembly.Renamed(filepath.Join(folder, name)).With("DestinationSubDirectory", filepath.Dir(name)+string(filepath.Separator)))
	}
	return items
}

func isCopied(p *sdkmodel.Project, reference *eval.Item) bool {
	return !strings.EqualFold(p.Metadata(reference, "ReferenceOutputAssembly"), "false") && !strings.EqualFold(p.Metadata(reference, "Private"), "false")
}

// fileReference finds a reference to an assembly by its path. What that brings with it, only its metadata tell.
func fileReference(p *sdkmodel.Project) *eval.Unknown {
	for _, it := range p.Items("Reference") {
		if isCopied(p, it) && (p.Metadata(it, "HintPath") != "" || oneOf(" .dll .exe ")(filepath.Ext(it.Include))) {
			return &eval.Unknown{At: it.At, Construct: "the files that the reference " + it.Include + " brings"}
		}
	}
	return nil
}

// hiddenReference finds a project that a referenced one keeps to itself. It is copied if the assembly really uses it.
func hiddenReference(p *sdkmodel.Project, known map[string]bool) *eval.Unknown {
	for _, it := range p.Items("ProjectReference") {
		if isCopied(p, it) && !known[eval.FullPath(p.Dir(), it.Include)] {
			return &eval.Unknown{At: it.At, Construct: "whether the private reference " + it.Include + " is copied"}
		}
	}
	return nil
}

// referenced evaluates the project of a ProjectReference for the framework that this one builds against.
func (i *instance) referenced(it *eval.Item) (*sdkmodel.Project, *eval.Unknown) {
	unknown := &eval.Unknown{At: cmp.Or(it.At, diag.In(i.Path())), Construct: "the build of the referenced " + filepath.Base(eval.Slashes(it.Include))}
	for _, key := range [...]string{"SetTargetFramework", "SetConfiguration", "SetPlatform", "AdditionalProperties", "Properties", "Targets"} {
		if i.Metadata(it, key) != "" {
			return nil, unknown
		}
	}
	outer, err := i.shared.Builds.Evaluate(i.Recorder(), eval.FullPath(i.Dir(), it.Include))
	if err != nil || outer.Classic || outer.Err() != nil {
		return nil, unknown
	}
	var offered []*sdkmodel.Project
	for _, alias := range ordinal.Distinct(eval.SplitList(outer.Get("TargetFrameworks"))) {
		offered = append(offered, outer.ForFramework(alias))
	}
	if offered == nil {
		return outer.Project, nil
	}
	own, alias := frameworkAndAlias(i.Project)
	nearest := dgspec.Nearest(offered, frameworkAndAlias, []framework.Framework{own}, alias)
	if nearest == nil || slices.ContainsFunc(offered, func(p *sdkmodel.Project) bool { return p.Err() != nil }) {
		return nil, unknown
	}
	return nearest, nil
}

// frameworkAndAlias goes by the monikers, since TargetFramework may be any name.
func frameworkAndAlias(p *sdkmodel.Project) (framework.Framework, string) {
	return framework.FromComponents(p.Get("TargetFrameworkMoniker"), p.Get("TargetPlatformMoniker")), p.Get("TargetFramework")
}
