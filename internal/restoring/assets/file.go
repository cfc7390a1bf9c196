package assets

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// FileName is the name of the assets file.
const FileName = "project.assets.json"

// SortedTargets returns the targets in the order of NuGet's files: by the framework's full name, then by runtime.
func (p *Project) SortedTargets() []*Target {
	return slices.SortedStableFunc(slices.Values(p.Targets), func(a, b *Target) int {
		return cmp.Or(strings.Compare(a.Target.Framework.String(), b.Target.Framework.String()),
			strings.Compare(a.Target.Alias, b.Target.Alias), strings.Compare(a.Runtime, b.Runtime))
	})
}

// Libraries lists each package and project once, in the order of the assets file.
func (p *Project) Libraries() []Use {
	if len(p.Targets) == 1 {
		return p.Targets[0].Uses
	}
	var all []Use
	seen := map[string]int{}
	for _, t := range p.Targets {
		for _, use := range t.Uses {
			if at, ok := seen[use.key]; !ok {
				seen[use.key], all = len(all), append(all, use)
			} else if use.Kind == resolve.Project {
				all[at] = use
			}
		}
	}
	slices.SortFunc(all, func(a, b Use) int { return resolve.Compare(a.Node, b.Node) })
	return all
}

// packageFolders lists the global packages folder, then the fallback folders.
func (p *Project) packageFolders() []string {
	folders := []string{p.Spec.PackagesPath}
	for _, folder := range p.Spec.FallbackFolders {
		if !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	return folders
}

// Encode writes project.assets.json.
func (p *Project) Encode(w *jsonfile.Writer, log []restorelog.Entry) {
	targets := p.SortedTargets()
	w.Object()
	w.Key("version").Int(p.Spec.AssetsVersion())
	w.Key("targets").Object()
	for _, t := range targets {
		w.Key(t.Name()).Object()
		for _, use := range t.Uses {
			w.Key(use.key).Cached(&use.encoded, use.encode)
		}
		w.EndObject()
	}
	w.EndObject()
	p.encodeLibraries(w.Key("libraries"))
	targets = slices.DeleteFunc(targets, func(t *Target) bool { return t.Runtime != "" })
	w.Key("projectFileDependencyGroups").Object()
	for _, t := range p.inOrderOfGroups(targets) {
		w.Key(t.Name()).Strings(t.declared())
	}
	w.EndObject()
	w.Key("packageFolders").Object()
	for _, folder := range p.packageFolders() {
		w.Key(folder).Literal("{}")
	}
	w.EndObject()
	p.Spec.Encode(w.Key("project"))
	if len(log) > 0 {
		restorelog.EncodeForAssets(w.Key("logs"), log)
	}
	encodePinned(w, targets)
	w.EndObject()
}

// inOrderOfGroups sorts by alias from NuGet 7.6 on, which first keyed frameworks by alias, whatever the format of the file.
func (p *Project) inOrderOfGroups(sorted []*Target) []*Target {
	if len(sorted) < 2 || version.Compare(p.Spec.NuGetVersion(), version.New(7, 6, 0, 0)) < 0 {
		return sorted
	}
	return slices.SortedStableFunc(slices.Values(sorted), func(a, b *Target) int { return strings.Compare(a.Target.Alias, b.Target.Alias) })
}

func (p *Project) encodeLibraries(w *jsonfile.Writer) {
	w.Object()
	for _, use := range p.Libraries() {
		if w.Key(use.key); use.info != nil {
			w.Cached(&use.info.encoded, use.info.encode)
			continue
		}
		relative, err := filepath.Rel(filepath.Dir(p.Spec.Path), use.Spec.Path)
		if err != nil {
			relative = use.Spec.Path // on another drive
		}
		w.Object()
		w.Key("type").String("project")
		w.Key("path").String(filepath.ToSlash(relative))
		w.Key("msbuildProject").String(filepath.ToSlash(relative))
		w.EndObject()
	}
	w.EndObject()
}

func (info *packageInfo) encode(w *jsonfile.Writer) {
	w.Object()
	w.Key("sha512").String(info.ContentHash)
	w.Key("type").String("package")
	w.Key("path").String(info.Path)
	w.TrueIf("hasTools", info.hasTools)
	w.Key("files").Array()
	for _, file := range info.files {
		// Outside Windows a backslash is part of a name, which is then no asset, but NuGet lists it as a slash.
		w.String(strings.ReplaceAll(file, `\`, "/"))
	}
	w.EndArray()
	w.EndObject()
}

// declared spells the project's own references: A >= 1.0.0.
func (t *Target) declared() (lines []string) {
	for _, d := range t.Target.Dependencies {
		lines = append(lines, d.ID+bounds(cmp.Or(d.Range, version.All)))
	}
	if t.Root != nil {
		for _, e := range t.Root.Edges {
			if e.IsProjectReference() && t.Target.Dependency(e.ID) == nil {
				lines = append(lines, e.ID+bounds(e.Range))
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func bounds(r *version.Range) (text string) {
	if r.MinInclusive {
		text = " >= " + r.Lowest()
	} else if !r.Min.IsZero() {
		text = " > " + r.Lowest()
	}
	if r.MaxInclusive {
		text += " <= " + r.Max.String()
	} else if !r.Max.IsZero() {
		text += " < " + r.Max.String()
	}
	return text
}

// encodePinned lists the packages that central versions pin, which pack turns into dependencies.
func encodePinned(w *jsonfile.Writer, targets []*Target) {
	opened := false
	for _, t := range targets {
		pinned := t.pinned()
		if len(pinned) == 0 {
			continue
		}
		if !opened {
			w.Key("centralTransitiveDependencyGroups").Object()
			opened = true
		}
		name := t.Target.Framework.String()
		if t.Project.RepeatsFramework() {
			name = t.Name()
		}
		w.Key(name).Object()
		for _, d := range dgspec.SortedByID(pinned) {
			w.Key(d.ID).Object()
			d.EncodeFlow(w)
			w.Key("version").String(d.Range.String())
			w.EndObject()
		}
		w.EndObject()
	}
	if opened {
		w.EndObject()
	}
}

func (t *Target) pinned() (pinned []dgspec.Dependency) {
	for _, n := range t.Nodes {
		if !n.Pinned {
			continue
		}
		if private := t.PinnedPrivate(n); private != dgspec.AllAssets {
			row := t.Target.CentralVersions.Row(n.Key())
			pinned = append(pinned, dgspec.Dependency{ID: row.ID, Range: row.Range, Include: n.Assets, Private: private})
		}
	}
	return pinned
}

// Dependencies returns the edges that the assets file and the lock file list, in their order.
func Dependencies(l *resolve.Library) []*resolve.Edge {
	edges := slices.DeleteFunc(slices.Clone(l.Edges), func(e *resolve.Edge) bool { return e.Private == dgspec.AllAssets })
	slices.SortStableFunc(edges, func(a, b *resolve.Edge) int { return strings.Compare(a.ID, b.ID) })
	return slices.CompactFunc(edges, func(a, b *resolve.Edge) bool { return a.ID == b.ID })
}

func (s *selection) encode(w *jsonfile.Writer) {
	w.Object()
	if l := s.library; l.Kind == resolve.Package {
		w.Key("type").String("package")
	} else if w.Key("type").String("project"); l.Target != nil {
		w.Key("framework").String(l.Target.Framework.DotNetName())
	} else if l.Spec.Style == dgspec.PackageReference {
		w.Key("framework").String(framework.Unsupported.DotNetName())
	}
	if edges := Dependencies(s.library); len(edges) > 0 {
		w.Key("dependencies").Object()
		for _, e := range edges {
			w.Key(e.ID).String(e.Range.WithoutStar().Short())
		}
		w.EndObject()
	}
	w.StringsIfAny("frameworkAssemblies", slices.Sorted(slices.Values(s.frameworkAssemblies)))
	encodeItems(w, "compile", s.compile)
	encodeItems(w, "runtime", s.runtime)
	w.StringsIfAny("frameworkReferences", slices.Sorted(slices.Values(s.frameworkReferences)))
	encodeItems(w, "resource", s.resource)
	encodeItems(w, "native", s.native)
	encodeContent(w, s.content)
	encodeItems(w, "build", s.build)
	encodeItems(w, "buildMultiTargeting", s.multiTargeting)
	encodeItems(w, "runtimeTargets", s.runtimeTargets)
	encodeItems(w, "embed", s.embed)
	w.EndObject()
}

func encodeItems(w *jsonfile.Writer, name string, items []item) {
	if len(items) == 0 {
		return
	}
	w.Key(name).Object()
	for _, it := range slices.SortedFunc(slices.Values(items), func(a, b item) int { return strings.Compare(a.path, b.path) }) {
		w.Key(it.path).Object()
		w.StringIfAny("aliases", it.aliases)
		w.StringIfAny("assetType", it.assetType)
		w.StringIfAny("locale", it.locale)
		w.StringIfAny("related", it.related)
		w.StringIfAny("rid", it.runtime)
		w.EndObject()
	}
	w.EndObject()
}

func encodeContent(w *jsonfile.Writer, items []contentItem) {
	if len(items) == 0 {
		return
	}
	w.Key("contentFiles").Object()
	for _, it := range items {
		w.Key(it.path).Object()
		w.Key("buildAction").String(it.BuildAction)
		w.Key("codeLanguage").String(it.language)
		w.Key("copyToOutput").Bool(it.CopyToOutput)
		w.StringIfAny("outputPath", it.outputPath())
		if link := it.link(); it.isTemplate() {
			w.Key("ppOutputPath").String(link[:len(link)-len(".pp")])
		}
		w.EndObject()
	}
	w.EndObject()
}

// EncodeUnreadable writes the assets file of a project whose spec could not be made. The build then repeats the error.
func EncodeUnreadable(w *jsonfile.Writer, projectPath, outputPath string, log []restorelog.Entry) {
	w.Object()
	w.Key("version").Int(3)
	for _, name := range [...]string{"targets", "libraries", "projectFileDependencyGroups"} {
		w.Key(name).Literal("{}")
	}
	w.Key("project").Object()
	w.Key("restore").Object()
	w.Key("projectUniqueName").String(projectPath)
	w.Key("projectPath").String(projectPath)
	w.Key("outputPath").String(outputPath)
	w.Key("projectStyle").String(string(dgspec.PackageReference))
	w.EndObject()
	w.EndObject()
	restorelog.EncodeForAssets(w.Key("logs"), log)
	w.EndObject()
}
