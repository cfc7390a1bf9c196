package assets

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// selection is one entry of a target in the assets file.
type selection struct {
	key     string // id/version
	library *resolve.Library
	info    *packageInfo // nil for a project

	frameworkAssemblies, frameworkReferences []string

	compile, runtime, resource, native, embed []item
	build, multiTargeting, runtimeTargets     []item
	content                                   []contentItem

	usedFallback bool
	encoded      jsonfile.Fragment
}

// item is a file with its properties.
type item struct {
	path                                         string
	aliases, assetType, locale, related, runtime string
}

type contentItem struct {
	path, language string
	nuspec.ContentSettings
}

func newSelection(l *resolve.Library) *selection {
	return &selection{key: l.ID + "/" + l.Version.String(), library: l}
}

func selectFromProject(l *resolve.Library, wanted dgspec.Assets) *selection {
	s := newSelection(l)
	s.compile = []item{{path: "bin/placeholder/" + l.ID + ".dll"}}
	s.runtime = s.compile
	if l.Target != nil {
		for _, reference := range l.Target.FrameworkReferences {
			if !reference.Private {
				s.frameworkReferences = append(s.frameworkReferences, reference.Name)
			}
		}
	}
	s.exclude(wanted)
	return s
}

// selector chooses from one package for one framework.
type selector struct {
	selectionKey
	*packageInfo
	// own is the project's framework, followed by those of PackageTargetFallback.
	own []framework.Framework
	// tried is the same, or one framework of AssetTargetFallback.
	tried []framework.Framework
}

// selectFromPackage tries the frameworks of AssetTargetFallback one by one, each for the whole package.
// Those of PackageTargetFallback are tried for each kind of asset on its own.
func selectFromPackage(key selectionKey, info *packageInfo, target *dgspec.Target) (s *selection, err error) {
	frameworks := target.Frameworks()
	from := selector{selectionKey: key, packageInfo: info, own: frameworks[:1]}
	for i := range frameworks {
		from.tried = frameworks[i : i+1]
		if s, err = from.choose(); err != nil {
			return nil, err
		}
		if s.usedFallback = i >= len(frameworks)-len(target.Imports) && s.isUseful(); s.isUseful() {
			break
		}
	}
	if len(target.Imports) > 0 && !target.AssetTargetFallback {
		from.own, from.tried = frameworks, frameworks
		strict := s
		if s, err = from.choose(); err != nil {
			return nil, err
		}
		s.usedFallback = strict.usedFallback || !(Use{selection: s}).SameAssets(Use{selection: strict})
	}
	s.exclude(key.assets)
	return s, nil
}

// isUseful reports whether the package has anything for the framework. Native files alone do not count.
func (s *selection) isUseful() bool {
	return len(s.runtime)+len(s.compile)+len(s.resource)+len(s.content)+len(s.build)+len(s.multiTargeting)+
		len(s.frameworkAssemblies)+len(s.frameworkReferences) > 0
}

func (from selector) choose() (s *selection, err error) {
	manifest := from.library.Manifest
	s = newSelection(from.library)
	if s.info = from.packageInfo; manifest.HasType("DotnetTool") {
		return s, nil
	}
	if !from.own[0].IsPackageBased() {
		s.frameworkAssemblies, _ = manifest.FrameworkAssemblies.NearestOf(from.own)
	}
	s.frameworkReferences, _ = manifest.FrameworkReferences.NearestOf(from.own)
	s.compile, s.runtime = from.assemblies(refAssemblies, libAssemblies), from.assemblies(runAssemblies)
	for i := range s.compile {
		s.compile[i].aliases = from.aliases
	}
	if contract := "lib/contract/" + manifest.ID + ".dll"; len(s.runtime) > 0 && !from.own[0].IsDesktop() && slices.Contains(from.files, contract) {
		s.compile = []item{{path: contract}}
	}
	if allowed, ok := manifest.References.NearestOf(from.own); ok {
		s.compile, s.runtime = onlyReferences(s.compile, allowed), onlyReferences(s.runtime, allowed)
	}
	s.embed, s.native, s.resource = from.assemblies(embedded), from.items(nativeFiles), from.items(satellites)
	for i := range s.resource {
		s.resource[i].locale = path.Base(path.Dir(s.resource[i].path))
	}
	s.build, s.multiTargeting = from.buildItems(), from.namedAfterPackage(multiTargetingFiles)
	if from.runtime == "" {
		s.runtimeTargets = slices.Concat(from.forEachRuntime(runAssemblies, "runtime", dgspec.Runtime),
			from.forEachRuntime(satellites, "resource", dgspec.Runtime), from.forEachRuntime(nativeFiles, "native", dgspec.Native))
	}
	s.content, err = from.contentItems()
	return s, err
}

// items returns the files of the best group of the first role that has one.
func (from selector) items(roles ...role) []item {
	for _, f := range from.tried {
		for _, r := range roles {
			if g := (audience{f, from.runtime, from.runtimes}).best(from.groups[r]); g != nil {
				items := make([]item, len(g.files))
				for i, file := range g.files {
					items[i].path = file
				}
				return items
			}
		}
	}
	return nil
}

func (from selector) assemblies(roles ...role) []item {
	items := from.items(roles...)
	for i := range items {
		items[i].related = from.related(items[i].path)
	}
	return items
}

func onlyReferences(items []item, allowed []string) []item {
	return slices.DeleteFunc(items, func(it item) bool {
		return strings.HasPrefix(it.path, "lib/") && !slices.ContainsFunc(allowed, it.isNamed)
	})
}

func (it item) isNamed(name string) bool { return strings.EqualFold(path.Base(it.path), name) }

func hasNamesake(items []item, of item) bool {
	return slices.ContainsFunc(items, func(it item) bool { return it.isNamed(path.Base(of.path)) })
}

// buildItems prefers a file in buildTransitive to its namesake in build.
func (from selector) buildItems() []item {
	transitive := from.namedAfterPackage(transitiveBuildFiles)
	own := slices.DeleteFunc(from.namedAfterPackage(buildFiles), func(it item) bool { return hasNamesake(transitive, it) })
	return append(transitive, own...)
}

// namedAfterPackage returns ID.props and ID.targets, or else the placeholder.
func (from selector) namedAfterPackage(r role) (named []item) {
	items := from.items(r)
	for _, name := range [...]string{from.library.ID + ".props", from.library.ID + ".targets", placeholder} {
		at := slices.IndexFunc(items, func(it item) bool { return it.isNamed(name) })
		if at >= 0 && (name != placeholder || named == nil) {
			named = append(named, items[at])
		}
	}
	return named
}

func (from selector) forEachRuntime(r role, assetType string, kind dgspec.Assets) (items []item) {
	for _, g := range nearestOfEach(from.groups[r], from.own) {
		for _, file := range g.files {
			items = append(items, item{path: file, assetType: assetType, runtime: g.variant})
		}
	}
	if from.assets&kind == 0 {
		return emptied(items)
	}
	return items
}

func (from selector) contentItems() (items []contentItem, err error) {
	manifest := from.library.Manifest
	for _, g := range nearestOfEach(from.groups[contentFiles], from.own) {
		for _, file := range g.files {
			settings := manifest.ContentFiles.For(file)
			if !settings.KnownAction {
				return nil, diag.Errorf(diag.Position{}, "NU5000", "%s %s gives %s the unknown build action %q. Use another version of the package.",
					manifest.ID, manifest.Version, file, settings.BuildAction)
			}
			items = append(items, contentItem{file, g.variant, settings})
		}
	}
	slices.SortFunc(items, func(a, b contentItem) int { return strings.Compare(a.path, b.path) })
	return items, nil
}

// exclude leaves a placeholder for each kind of asset that is not wanted.
func (s *selection) exclude(wanted dgspec.Assets) {
	if wanted&dgspec.Runtime == 0 {
		s.runtime, s.frameworkAssemblies, s.resource = emptied(s.runtime), nil, nil
	}
	if wanted&dgspec.Compile == 0 {
		s.compile, s.embed = emptied(s.compile), emptied(s.embed)
	}
	if wanted&dgspec.Native == 0 {
		s.native = emptied(s.native)
	}
	if wanted&dgspec.ContentFiles == 0 && slices.ContainsFunc(s.content, func(it contentItem) bool { return !isPlaceholder(it.path) }) {
		s.content = []contentItem{{"contentFiles/any/any/" + placeholder, "any", nuspec.ContentSettings{BuildAction: "None"}}}
	}
	if wanted&dgspec.Build != 0 {
		return
	}
	isTransitive := func(it item) bool { return ordinal.HasPrefixFold(it.path, "buildTransitive/") }
	if wanted&dgspec.BuildTransitive == 0 || !slices.ContainsFunc(s.build, isTransitive) {
		s.build, s.multiTargeting = emptied(s.build), emptied(s.multiTargeting)
		return
	}
	dropped := slices.DeleteFunc(slices.Clone(s.build), isTransitive)
	s.build = slices.DeleteFunc(s.build, func(it item) bool { return !isTransitive(it) })
	s.multiTargeting = slices.DeleteFunc(s.multiTargeting, func(it item) bool { return hasNamesake(dropped, it) })
}

// emptied replaces items by one placeholder, in the shallowest of their folders.
func emptied(items []item) []item {
	if !slices.ContainsFunc(items, func(it item) bool { return !isPlaceholder(it.path) }) {
		return items
	}
	first := slices.MinFunc(items, func(a, b item) int {
		return cmp.Or(strings.LastIndexByte(a.path, '/')-strings.LastIndexByte(b.path, '/'), ordinal.CompareFold(a.path, b.path))
	})
	first.path = path.Dir(first.path) + "/" + placeholder
	return []item{first}
}

// link is a content file's path below its language and framework.
func (it contentItem) link() string { return strings.SplitN(it.path, "/", 4)[3] }

func (it contentItem) isTemplate() bool {
	return ordinal.HasSuffixFold(it.path, ".pp") && len(path.Base(it.path)) > len(".pp")
}

// outputPath is where the build copies the file, or "".
func (it contentItem) outputPath() string {
	if !it.CopyToOutput {
		return ""
	}
	to := it.link()
	if it.Flatten {
		to = path.Base(to)
	}
	if it.isTemplate() {
		return to[:len(to)-len(".pp")]
	}
	return to
}
