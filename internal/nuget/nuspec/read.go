package nuspec

import (
	"iter"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Read reads the manifest of a published package. The path is for messages.
// It fails only if the XML, the id or the version cannot be read.
func Read(path string, data []byte) (*Package, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil, err
	}
	metadata := root.Child("metadata")
	id := strings.TrimSpace(metadata.Child("id").Text())
	if id == "" {
		return nil, diag.Errorf(root.Position, "", "the manifest has no <metadata> with an <id>")
	}
	v, err := version.Parse(strings.TrimSpace(metadata.Child("version").Text()))
	if err != nil {
		return nil, diag.Errorf(metadata.Position, "", "the manifest of %s has no valid <version>: %w", id, err)
	}
	p := &Package{
		ID:                    id,
		Version:               v,
		Serviceable:           isTrue(metadata.Child("serviceable").Text()),
		DevelopmentDependency: isTrue(metadata.Child("developmentDependency").Text()),
		PackageTypes:          readPackageTypes(metadata),
		Dependencies:          readGroups(metadata, "dependencies", "dependency", readDependencies),
		References:            readGroups(metadata, "references", "reference", attributes("file")),
		FrameworkReferences:   readGroups(metadata, "frameworkReferences", "frameworkReference", attributes("name")),
		FrameworkAssemblies:   readFrameworkAssemblies(metadata),
	}
	if minimum, ok := metadata.Lookup("minClientVersion"); ok {
		p.MinClientVersion, _ = version.Parse(minimum)
	}
	for e := range nested(metadata, "contentFiles", "files") {
		p.ContentFiles = append(p.ContentFiles, readContentRule(e))
	}
	return p, nil
}

// nested yields the elements called item in each of metadata's elements called list.
func nested(metadata *xmlfile.Element, list, item string) iter.Seq[*xmlfile.Element] {
	return func(yield func(*xmlfile.Element) bool) {
		for parent := range metadata.Named(list) {
			for e := range parent.Named(item) {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// readGroups reads a list that has groups, or else bare items.
func readGroups[T any](metadata *xmlfile.Element, list, item string, read func(iter.Seq[*xmlfile.Element]) []T) Groups[T] {
	var groups Groups[T]
	for group := range nested(metadata, list, "group") {
		groups = append(groups, Group[T]{frameworkOrAny(group.Attr("targetFramework")), read(group.Named(item))})
	}
	if groups == nil {
		if items := read(nested(metadata, list, item)); len(items) > 0 {
			return Groups[T]{{framework.Any, items}}
		}
	}
	return groups
}

func frameworkOrAny(name string) framework.Framework {
	if name == "" {
		return framework.Any
	}
	return framework.Parse(name)
}

func readDependencies(elements iter.Seq[*xmlfile.Element]) []Dependency {
	var dependencies []Dependency
	for e := range elements {
		d := readDependency(e)
		if d.ID != "" && !slices.ContainsFunc(dependencies, d.same) {
			dependencies = append(dependencies, d)
		}
	}
	return dependencies
}

func readDependency(e *xmlfile.Element) Dependency {
	d := Dependency{
		ID:       strings.TrimSpace(e.Attr("id")),
		Range:    version.All,
		Include:  splitList(e.Attr("include")),
		Exclude:  splitList(e.Attr("exclude")),
		Position: e.Position,
	}
	if r, err := version.ParseRange(e.Attr("version")); err == nil {
		d.Range = r
	}
	return d
}

func (d Dependency) same(other Dependency) bool {
	return strings.EqualFold(d.ID, other.ID) && d.Range.Equal(other.Range) &&
		slices.EqualFunc(d.Include, other.Include, strings.EqualFold) &&
		slices.EqualFunc(d.Exclude, other.Exclude, strings.EqualFold)
}

// attributes returns a reader of the distinct values of one attribute.
func attributes(name string) func(iter.Seq[*xmlfile.Element]) []string {
	return func(elements iter.Seq[*xmlfile.Element]) []string {
		var values []string
		for e := range elements {
			value := strings.TrimSpace(e.Attr(name))
			if value != "" && !slices.ContainsFunc(values, func(v string) bool { return strings.EqualFold(v, value) }) {
				values = append(values, value)
			}
		}
		return values
	}
}

func readFrameworkAssemblies(metadata *xmlfile.Element) Groups[string] {
	var groups Groups[string]
	for e := range nested(metadata, "frameworkAssemblies", "frameworkAssembly") {
		name := e.Attr("assemblyName")
		if name == "" {
			continue
		}
		if e.Attr("targetFramework") == "" {
			groups = groups.add(framework.Any, name)
		}
		for _, target := range splitList(e.Attr("targetFramework")) {
			groups = groups.add(framework.Parse(target), name)
		}
	}
	slices.SortFunc(groups, func(a, b Group[string]) int { return framework.Compare(a.Framework, b.Framework) })
	for i, group := range groups {
		slices.SortStableFunc(group.Items, ordinal.CompareFold)
		groups[i].Items = slices.CompactFunc(group.Items, strings.EqualFold)
	}
	return groups
}

func readPackageTypes(metadata *xmlfile.Element) []PackageType {
	var types []PackageType
	for e := range nested(metadata, "packageTypes", "packageType") {
		types = append(types, PackageType{strings.TrimSpace(e.Attr("name")), strings.TrimSpace(e.Attr("version"))})
	}
	return types
}

func splitList(text string) []string {
	var items []string
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func isTrue(text string) bool {
	text = strings.TrimSpace(text)
	return text == "1" || strings.EqualFold(text, "true")
}
