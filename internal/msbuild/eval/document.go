package eval

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

const namespace = "http://schemas.microsoft.com/developer/msbuild/2003"

// document is a parsed file. It is shared between evaluations and never changes.
type document struct {
	at             diag.Position
	sdks           []*sdkElement
	localNames     expression // TreatAsLocalProperty
	initialTargets expression
	body           []node
	size           int
}

// node is one of *propertyGroup, *itemGroup, *importGroup, *choice, *target and usingTask.
type node any

// usingTask is the name of a task that a file declares.
type usingTask string

// setting is a property, or one of an item's metadata.
type setting struct {
	name      name
	value     expression
	condition *condition
	at        diag.Position
}

type propertyGroup struct {
	condition *condition
	settings  []setting
	dir       string
}

type importGroup struct {
	condition *condition
	imports   []importElement
	dir       string
}

type importElement struct {
	project   expression
	sdk       *sdkElement // may be nil
	condition *condition
	at        diag.Position
}

// sdkElement names an SDK. Its name and version may use properties.
type sdkElement struct {
	name, version expression
	at            diag.Position
}

// choice is a Choose. Its Otherwise is a branch without a condition.
type choice struct{ branches []branch }

type branch struct {
	condition *condition
	body      []node
}

// parser turns the elements of one file into a document, and keeps the first error.
type parser struct {
	path       string
	err        error
	references int // see maxReferences
	nesting    int // of the arguments being parsed
}

func parseDocument(path string, data []byte) (*document, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil && !utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		// MSBuild reads a stray byte, such as a © saved in a code page, as the replacement character.
		root, err = xmlfile.Parse(path, bytes.ToValidUTF8(data, []byte("\uFFFD")))
	}
	if err != nil {
		d := diag.From(err, diag.In(path))[0]
		return nil, diag.Errorf(d.Position, "MSB4025", "The project file cannot be read: %s", d.Message)
	}
	if root.Name != "Project" {
		return nil, diag.Errorf(root.Position, "MSB4068", "The root element must be <Project>, not <%s>.", root.Name)
	}
	if root.Space != "" && root.Space != namespace {
		return nil, diag.Errorf(root.Position, "MSB4041", "The namespace of a project must be %s, or none.", namespace)
	}
	p := &parser{path: path}
	doc := &document{
		at:             root.Position,
		size:           len(data),
		localNames:     p.expression(root.Attr("TreatAsLocalProperty")),
		initialTargets: p.expression(root.Attr("InitialTargets")),
	}
	for _, text := range SplitList(root.Attr("Sdk")) {
		doc.sdks = append(doc.sdks, p.sdk(text, "", root.AttrPosition("Sdk")))
	}
	for _, child := range root.Children {
		p.topLevel(doc, root, child)
	}
	return doc, p.err
}

// sdk parses Name, Name/1.0.0 or Name/min=1.0.0. NuGet ignores a minimum.
func (p *parser) sdk(text, version string, at diag.Position) *sdkElement {
	if text == "" {
		return nil
	}
	if name, inline, found := strings.Cut(text, "/"); found {
		text, version = name, strings.TrimSpace(inline)
	}
	if ordinal.HasPrefixFold(version, "min=") {
		version = ""
	}
	return &sdkElement{name: p.expression(text), version: p.expression(version), at: at}
}

func (p *parser) topLevel(doc *document, root, el *xmlfile.Element) {
	switch el.Name {
	case "Sdk":
		doc.sdks = append(doc.sdks, p.sdk(p.required(el, "Name"), el.Attr("Version"), el.Position))
	case "Import":
		doc.body = append(doc.body, &importGroup{imports: []importElement{p.importElement(el)}, dir: filepath.Dir(p.path)})
	case "ImportGroup":
		doc.body = append(doc.body, p.importGroup(el))
	case "ItemDefinitionGroup":
		doc.body = append(doc.body, p.itemGroup(el, inDefinitions))
	case "Target":
		doc.body = append(doc.body, p.target(el))
	case "UsingTask":
		doc.body = append(doc.body, usingTask(el.Attr("TaskName")))
	case "ProjectExtensions":
	default:
		doc.body = append(doc.body, p.nested(root, el))
	}
}

// nested parses what may stand both in a project and in a branch of a Choose.
func (p *parser) nested(parent, el *xmlfile.Element) node {
	switch el.Name {
	case "PropertyGroup":
		return p.propertyGroup(el)
	case "ItemGroup":
		return p.itemGroup(el, inProject)
	case "Choose":
		return p.choice(el)
	}
	p.misplaced(parent, el)
	return nil
}

func (p *parser) propertyGroup(el *xmlfile.Element) *propertyGroup {
	p.allow(el)
	group := &propertyGroup{condition: p.condition(el), dir: filepath.Dir(p.path), settings: make([]setting, len(el.Children))}
	for i, child := range el.Children {
		if isReserved(child.Name) {
			p.fail(child.Position, "MSB4004", "The property %s is reserved and cannot be set.", child.Name)
		}
		group.settings[i] = p.setting(child)
	}
	return group
}

func (p *parser) setting(el *xmlfile.Element) setting {
	p.allow(el)
	if !isName(el.Name) {
		p.fail(el.Position, "MSB5016", "The name %s has a character that is not allowed.", el.Name)
	}
	text := el.Text()
	if len(el.Children) > 0 {
		text = el.InnerXML()
	} else if strings.TrimSpace(text) == "" {
		text = "" // MSBuild's XML reader drops text that is only white space.
	}
	return setting{name: nameOf(el.Name), value: p.expression(text), condition: p.condition(el), at: el.Position}
}

func (p *parser) importGroup(el *xmlfile.Element) *importGroup {
	p.allow(el)
	group := &importGroup{condition: p.condition(el), dir: filepath.Dir(p.path)}
	for _, child := range el.Children {
		if child.Name != "Import" {
			p.misplaced(el, child)
		}
		group.imports = append(group.imports, p.importElement(child))
	}
	return group
}

func (p *parser) importElement(el *xmlfile.Element) importElement {
	p.allow(el, "Project", "Sdk", "Version", "MinimumVersion")
	return importElement{
		project:   p.expression(p.required(el, "Project")),
		sdk:       p.sdk(el.Attr("Sdk"), el.Attr("Version"), el.Position),
		condition: p.condition(el),
		at:        el.Position,
	}
}

func (p *parser) choice(el *xmlfile.Element) *choice {
	c := &choice{}
	for i, child := range el.Children {
		switch {
		case child.Name == "When":
			p.required(child, "Condition")
		case child.Name != "Otherwise" || i == 0 || i != len(el.Children)-1:
			p.misplaced(el, child)
		}
		b := branch{condition: p.condition(child)}
		for _, inner := range child.Children {
			b.body = append(b.body, p.nested(child, inner))
		}
		c.branches = append(c.branches, b)
	}
	return c
}

func (p *parser) condition(el *xmlfile.Element) *condition {
	text := el.Attr("Condition")
	if text == "" {
		return nil
	}
	return p.parseCondition(text, el.AttrPosition("Condition"))
}

// allow rejects attributes other than Condition, Label and those named.
func (p *parser) allow(el *xmlfile.Element, names ...string) {
	for _, attr := range el.Attrs {
		if attr.Name != "Condition" && attr.Name != "Label" && !slices.Contains(names, attr.Name) {
			p.fail(el.AttrPosition(attr.Name), "MSB4066", "<%s> has no attribute %s.", el.Name, attr.Name)
		}
	}
}

func (p *parser) required(el *xmlfile.Element, attribute string) string {
	value := el.Attr(attribute)
	if value == "" {
		p.fail(el.Position, "MSB4035", "<%s> needs the attribute %s.", el.Name, attribute)
	}
	return value
}

func (p *parser) misplaced(parent, el *xmlfile.Element) {
	p.fail(el.Position, "MSB4067", "<%s> is not allowed here, under <%s>.", el.Name, parent.Name)
}

func (p *parser) fail(at diag.Position, code, format string, args ...any) {
	if p.err == nil {
		p.err = diag.Errorf(at, code, format, args...)
	}
}
