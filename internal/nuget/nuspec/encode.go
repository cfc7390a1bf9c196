package nuspec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Encode returns the manifest that goes into the package: normalized, and without <files>.
// It declares the oldest schema that fits, and no older than minimum.
func (m *Manifest) Encode(minimum Schema) []byte {
	var w xmlfile.Writer
	w.Open("package", "xmlns", max(minimum, m.schema()).namespace())
	w.Open("metadata", given("minClientVersion", m.MinClientVersion)...)
	m.encodeIdentity(&w)
	m.encodeDetails(&w)
	m.encodeLists(&w)
	w.Close()
	w.Close()
	return w.Bytes()
}

func (m *Manifest) schema() Schema {
	switch {
	case m.HasDependencies():
		return SchemaTransforms
	case m.MinClientVersion != "", slices.ContainsFunc(m.References.Frameworks(), framework.Framework.IsSpecific):
		return schemaReferenceGroups
	case slices.ContainsFunc(m.Dependencies.Frameworks(), framework.Framework.IsSpecific):
		return SchemaFrameworkFolders
	case m.Version.IsPrerelease():
		return schemaPrerelease
	case m.ReleaseNotes.Value != "", m.Copyright.Value != "", len(m.References) > 0:
		return schemaReleaseNotes
	}
	return SchemaOriginal
}

// HasDependencies reports whether any group names a package.
func (m *Manifest) HasDependencies() bool {
	return slices.ContainsFunc(m.Dependencies, func(g Group[Dependency]) bool { return len(g.Items) > 0 })
}

// given keeps the name and value pairs whose value is not empty.
func given(pairs ...string) []string {
	var kept []string
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			kept = append(kept, pair...)
		}
	}
	return kept
}

func (t Text) encode(w *xmlfile.Writer, name string) {
	if t.Present {
		w.Leaf(name, t.Value)
	}
}

func (m *Manifest) encodeIdentity(w *xmlfile.Writer) {
	w.Leaf("id", m.ID)
	w.Leaf("version", m.Version.Full())
	m.Title.encode(w, "title")
	if !m.IsSymbols() {
		w.Leaf("authors", strings.Join(m.Authors, ","))
		if len(m.Owners) > 0 {
			w.Leaf("owners", strings.Join(m.Owners, ","))
		}
	}
	if m.DevelopmentDependency {
		w.Leaf("developmentDependency", "true")
	}
	if m.IsSymbols() {
		return
	}
	if m.RequireLicenseAcceptance || !m.FromProject {
		w.Leaf("requireLicenseAcceptance", strconv.FormatBool(m.RequireLicenseAcceptance))
	}
	if m.License.Present {
		kind := "expression"
		if m.License.IsFile {
			kind = "file"
		}
		w.Leaf("license", m.License.Value, given("type", kind, "version", m.License.Version)...)
		w.Leaf("licenseUrl", m.License.URL())
	} else {
		m.LicenseURL.encode(w, "licenseUrl")
	}
	m.Icon.encode(w, "icon")
	m.Readme.encode(w, "readme")
}

func (m *Manifest) encodeDetails(w *xmlfile.Writer) {
	m.ProjectURL.encode(w, "projectUrl")
	m.IconURL.encode(w, "iconUrl")
	m.Description.encode(w, "description")
	m.Summary.encode(w, "summary")
	m.ReleaseNotes.encode(w, "releaseNotes")
	m.Copyright.encode(w, "copyright")
	m.Language.encode(w, "language")
	if len(m.Tags) > 0 {
		w.Leaf("tags", strings.Join(m.Tags, " "))
	}
	if m.Serviceable {
		w.Leaf("serviceable", "true")
	}
	encodeList(w, "packageTypes", m.PackageTypes, func(t PackageType) {
		w.Leaf("packageType", "", given("name", t.Name, "version", t.Version)...)
	})
	if r := m.Repository; r != (Repository{}) {
		w.Leaf("repository", "", given("type", r.Type, "url", r.URL, "branch", r.Branch, "commit", r.Commit)...)
	}
}

// EncodeDependencies writes the <dependencies> element, unless there are no groups.
func EncodeDependencies(w *xmlfile.Writer, groups Groups[Dependency]) {
	hasAssetLists := slices.ContainsFunc(groups, func(g Group[Dependency]) bool {
		return slices.ContainsFunc(g.Items, func(d Dependency) bool { return len(d.Include)+len(d.Exclude) > 0 })
	})
	encodeGroups(w, "dependencies", groups.FallbackFirst(), hasAssetLists, func(d Dependency) {
		versions := ""
		if d.Range != version.All {
			versions = d.Range.Short()
		}
		w.Leaf("dependency", "", given("id", d.ID, "version", versions,
			"include", strings.Join(d.Include, ","), "exclude", strings.Join(d.Exclude, ","))...)
	})
}

func (m *Manifest) encodeLists(w *xmlfile.Writer) {
	EncodeDependencies(w, m.Dependencies)
	encodeGroups(w, "references", m.References.FallbackFirst(), false, func(name string) {
		w.Leaf("reference", "", "file", name)
	})
	encodeList(w, "frameworkReferences", m.FrameworkReferences, func(g Group[string]) {
		w.Open("group", "targetFramework", g.Framework.ManifestName())
		for _, name := range g.Items {
			w.Leaf("frameworkReference", "", "name", name)
		}
		w.Close()
	})
	encodeList(w, "frameworkAssemblies", m.FrameworkAssemblies, func(a FrameworkAssembly) {
		names := specificName(a.Framework)
		for _, f := range a.Also {
			names += ", " + specificName(f)
		}
		w.Leaf("frameworkAssembly", "", "assemblyName", a.Name, "targetFramework", names)
	})
	encodeList(w, "contentFiles", m.ContentFiles, func(r ContentRule) {
		attrs := given("include", r.Include, "exclude", r.Exclude, "buildAction", r.BuildAction,
			"copyToOutput", r.CopyToOutput, "flatten", r.Flatten)
		w.Leaf("files", "", append(attrs, r.emptyAttrs...)...)
	})
}

// FallbackFirst returns the groups in the order of a package's manifest: those for no framework lead.
func (g Groups[T]) FallbackFirst() Groups[T] {
	var fallback, specific Groups[T]
	for _, group := range g {
		if group.Framework.IsSpecific() {
			specific = append(specific, group)
		} else {
			fallback = append(fallback, group)
		}
	}
	return append(fallback, specific...)
}

func specificName(f framework.Framework) string {
	if !f.IsSpecific() {
		return ""
	}
	return f.ManifestName()
}

func encodeList[T any](w *xmlfile.Writer, name string, items []T, encode func(T)) {
	if len(items) == 0 {
		return
	}
	w.Open(name)
	for _, item := range items {
		encode(item)
	}
	w.Close()
}

// encodeGroups writes bare items, which the oldest clients understand, unless groups are needed.
func encodeGroups[T any](w *xmlfile.Writer, name string, groups Groups[T], needed bool, encode func(T)) {
	needed = needed || slices.ContainsFunc(groups.Frameworks(), framework.Framework.IsSpecific)
	encodeList(w, name, groups, func(g Group[T]) {
		if needed {
			w.Open("group", given("targetFramework", specificName(g.Framework))...)
			defer w.Close()
		}
		for _, item := range g.Items {
			encode(item)
		}
	})
}
