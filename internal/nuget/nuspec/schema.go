package nuspec

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Schema is a version of the manifest format. A package declares the oldest that can describe it.
type Schema int

// The versions, each named for what it added.
const (
	SchemaOriginal Schema = iota
	schemaReleaseNotes
	schemaPrerelease
	SchemaFrameworkFolders
	schemaReferenceGroups
	SchemaTransforms
)

func (s Schema) namespace() string {
	dates := [...]string{"2010/07", "2011/08", "2011/10", "2012/06", "2013/01", "2013/05"}
	return "http://schemas.microsoft.com/packaging/" + dates[s] + "/nuspec.xsd"
}

func isKnownNamespace(namespace string) bool {
	for s := range SchemaTransforms + 1 {
		if strings.EqualFold(s.namespace(), namespace) {
			return true
		}
	}
	return namespace == ""
}

// shape is what the schema allows in an element. Each list has spaces between its names.
type shape struct {
	single, repeated   string // children
	required, optional string // attributes
	text               bool
}

const metadataChildren = "id version title authors owners licenseUrl projectUrl iconUrl requireLicenseAcceptance " +
	"developmentDependency description summary releaseNotes copyright language tags serviceable icon readme " +
	"repository license packageTypes dependencies frameworkAssemblies frameworkReferences references contentFiles"

func shapeOf(parent, name string) shape {
	switch parent + "/" + name {
	case "/package":
		return shape{single: "metadata files"}
	case "package/metadata":
		return shape{single: metadataChildren, optional: "minClientVersion schemaVersion"}
	case "package/files":
		return shape{repeated: "file"}
	case "files/file":
		return shape{required: "src", optional: "target exclude"}
	case "metadata/repository":
		return shape{optional: "type url branch commit"}
	case "metadata/license":
		return shape{required: "type", optional: "version", text: true}
	case "metadata/packageTypes":
		return shape{repeated: "packageType"}
	case "packageTypes/packageType":
		return shape{required: "name", optional: "version"}
	case "metadata/dependencies":
		return shape{repeated: "dependency group"}
	case "dependencies/group":
		return shape{repeated: "dependency", optional: "targetFramework"}
	case "dependencies/dependency", "group/dependency":
		return shape{required: "id", optional: "version include exclude"}
	case "metadata/frameworkAssemblies":
		return shape{repeated: "frameworkAssembly"}
	case "frameworkAssemblies/frameworkAssembly":
		return shape{required: "assemblyName", optional: "targetFramework"}
	case "metadata/frameworkReferences":
		return shape{repeated: "group"}
	case "frameworkReferences/group":
		return shape{repeated: "frameworkReference", required: "targetFramework"}
	case "group/frameworkReference":
		return shape{required: "name"}
	case "metadata/references":
		return shape{repeated: "reference group"}
	case "references/group":
		return shape{repeated: "reference", optional: "targetFramework"}
	case "references/reference", "group/reference":
		return shape{required: "file"}
	case "metadata/contentFiles":
		return shape{repeated: "files"}
	case "contentFiles/files":
		return shape{required: "include", optional: "exclude buildAction copyToOutput flatten"}
	}
	return shape{text: true}
}

func (p *parser) checkDocument(root *xmlfile.Element) {
	switch {
	case root.Name != "package":
		p.errorf(root.Position, "", "a manifest starts with <package>, not <%s>", root.Name)
	case chocolateyElement(root) != nil:
		e := chocolateyElement(root)
		p.errorf(e.Position, "", "<%s> makes this a Chocolatey manifest, which NuGet does not take; pack it with choco pack, or remove Chocolatey's elements", e.Name)
	case !isKnownNamespace(root.Space):
		p.errorf(root.Position, "", "the namespace %s is not that of a manifest; remove it, or use %s", root.Space, SchemaTransforms.namespace())
	case root.Child("metadata") == nil:
		p.errorf(root.Position, "", "<package> needs a <metadata>")
	case root.Children[0].Name == "files":
		p.errorf(root.Children[0].Position, "", "<files> belongs after <metadata>")
	default:
		p.checkElement("", root)
	}
}

// chocolateyElement returns the first of the elements that Chocolatey adds to NuGet's schema, or nil.
func chocolateyElement(root *xmlfile.Element) *xmlfile.Element {
	if metadata := root.Child("metadata"); metadata != nil {
		for _, e := range metadata.Children {
			switch e.Name {
			case "packageSourceUrl", "projectSourceUrl", "docsUrl", "wikiUrl", "mailingListUrl", "bugTrackerUrl":
				return e
			}
		}
	}
	return nil
}

func (p *parser) checkElement(parent string, e *xmlfile.Element) {
	want := shapeOf(parent, e.Name)
	p.checkAttributes(e, want)
	if !want.text && e.HasOwnText() {
		p.errorf(e.Position, "", "<%s> cannot hold text", e.Name)
	}
	single, allowed := strings.Fields(want.single), strings.Fields(want.single+" "+want.repeated)
	for _, child := range e.Children {
		switch {
		case want.text:
			p.errorf(child.Position, "", "<%s> holds only text; write the < of <%s> as &lt;", e.Name, child.Name)
		case !slices.Contains(allowed, child.Name):
			p.errorf(child.Position, "", "<%s> cannot hold <%s>%s", e.Name, child.Name, suggest(child.Name, allowed))
		case slices.Contains(single, child.Name) && e.Child(child.Name) != child:
			p.errorf(child.Position, "", "<%s> is given twice", child.Name)
		default:
			p.checkElement(e.Name, child)
		}
	}
}

func (p *parser) checkAttributes(e *xmlfile.Element, want shape) {
	for name := range strings.FieldsSeq(want.required) {
		if _, ok := e.Lookup(name); !ok {
			p.errorf(e.Position, "", "<%s> needs the attribute %s", e.Name, name)
		}
	}
	allowed := strings.Fields(want.required + " " + want.optional)
	for _, attr := range e.Attrs {
		if !slices.Contains(allowed, attr.Name) && !strings.HasPrefix(attr.Name, "xsi:") {
			p.errorf(e.AttrPosition(attr.Name), "", "<%s> has no attribute %s%s", e.Name, attr.Name, suggest(attr.Name, allowed))
		}
	}
}

func suggest(name string, allowed []string) string {
	for _, known := range allowed {
		if strings.EqualFold(known, name) || strings.EqualFold(known, name+"s") {
			return "; spell it " + known
		}
	}
	if len(allowed) == 0 {
		return ""
	}
	return "; it takes " + strings.Join(allowed, ", ")
}
