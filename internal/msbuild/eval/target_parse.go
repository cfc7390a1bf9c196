package eval

import (
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// target is a Target element of a user's or a package's file.
type target struct {
	name                     string
	before, after, dependsOn expression
	condition                *condition
	element                  *xmlfile.Element
	// body parses the rest when it is first needed, since few targets ever run.
	body func() (*targetBody, error)
}

type targetBody struct {
	inputs, outputs expression
	batching        batching
	steps           []targetStep
	words           map[string]bool // every name in it, in lower case
}

// targetStep is a PropertyGroup, an ItemGroup or a task.
type targetStep struct {
	condition  *condition // of a group
	properties []batchedProperty
	items      []batchedItem
	task       *taskElement
}

type batchedProperty struct {
	setting
	batching batching
}

type batchedItem struct {
	itemElement
	keepMetadata, removeMetadata expression
	keepDuplicates               *condition
	batching                     batching
}

type taskElement struct {
	name            string
	condition       *condition
	continueOnError expression
	parameters      []setting
	outputs         []taskOutput
	batching        batching
	at              diag.Position
}

type taskOutput struct {
	parameter, property, itemType expression
	condition                     *condition
}

func (p *parser) target(el *xmlfile.Element) *target {
	return &target{
		name:      strings.TrimSpace(p.required(el, "Name")),
		before:    p.expression(el.Attr("BeforeTargets")),
		after:     p.expression(el.Attr("AfterTargets")),
		dependsOn: p.expression(el.Attr("DependsOnTargets")),
		condition: p.condition(el),
		element:   el,
		body:      sync.OnceValues(func() (*targetBody, error) { return parseTargetBody(el) }),
	}
}

func parseTargetBody(el *xmlfile.Element) (*targetBody, error) {
	p := &parser{path: el.Position.File}
	body := &targetBody{inputs: p.expression(el.Attr("Inputs")), outputs: p.expression(el.Attr("Outputs")), words: map[string]bool{}}
	body.batching.scan(el.Attr("Inputs"), el.Attr("Outputs"), el.Attr("Returns"))
	for _, child := range el.Children {
		switch child.Name {
		case "PropertyGroup":
			body.steps = append(body.steps, p.targetProperties(child))
		case "ItemGroup":
			body.steps = append(body.steps, p.targetItems(child))
		case "OnError": // Its targets run after the failure, and cannot undo it.
		default:
			body.steps = append(body.steps, targetStep{task: p.task(child)})
		}
	}
	body.addWords(el)
	return body, p.err
}

func (b *targetBody) addWords(el *xmlfile.Element) {
	texts := []string{el.Name}
	for _, attr := range el.Attrs {
		texts = append(texts, attr.Value)
	}
	if len(el.Children) == 0 {
		texts = append(texts, el.Text())
	}
	for word := range strings.FieldsFuncSeq(strings.Join(texts, " "), func(r rune) bool { return r > 'z' || r == '-' || !isNamePart(byte(r)) }) {
		b.words[strings.ToLower(word)] = true
	}
	for _, child := range el.Children {
		b.addWords(child)
	}
}

func (p *parser) targetProperties(el *xmlfile.Element) targetStep {
	group := p.propertyGroup(el)
	step := targetStep{condition: group.condition, properties: make([]batchedProperty, len(group.settings))}
	for i, s := range group.settings {
		step.properties[i].setting = s
		step.properties[i].batching.scan(s.value.text, s.condition.source())
	}
	return step
}

func (p *parser) targetItems(el *xmlfile.Element) targetStep {
	p.allow(el)
	step := targetStep{condition: p.condition(el), items: make([]batchedItem, len(el.Children))}
	for i, child := range el.Children {
		item := &step.items[i]
		p.itemElement(&item.itemElement, child, inTarget)
		item.keepMetadata, item.removeMetadata = p.expression(child.Attr("KeepMetadata")), p.expression(child.Attr("RemoveMetadata"))
		if text := child.Attr("KeepDuplicates"); text != "" {
			item.keepDuplicates = p.parseCondition(text, child.AttrPosition("KeepDuplicates"))
		}
		if item.verb != "Update" { // In a target, MSBuild does not read that attribute.
			item.batching.scan(item.list.text)
		}
		item.batching.scan(item.exclude.text, item.condition.source())
		for _, m := range item.metadata {
			item.batching.scan(m.value.text, m.condition.source())
		}
		item.batching.addType(item.itemType)
	}
	return step
}

func (p *parser) task(el *xmlfile.Element) *taskElement {
	t := &taskElement{name: el.Name, condition: p.condition(el), continueOnError: p.expression(el.Attr("ContinueOnError")), at: el.Position}
	for _, attr := range el.Attrs {
		switch t.batching.scan(attr.Value); attr.Name {
		case "Condition", "ContinueOnError", "MSBuildRuntime", "MSBuildArchitecture":
		default:
			t.parameters = append(t.parameters, setting{name: nameOf(attr.Name), value: p.expression(attr.Value), at: el.AttrPosition(attr.Name)})
		}
	}
	for _, child := range el.Children {
		if child.Name != "Output" {
			p.misplaced(el, child)
		}
		if (child.Attr("PropertyName") == "") == (child.Attr("ItemName") == "") {
			p.fail(child.Position, "MSB4029", "<Output> needs either PropertyName or ItemName.")
		}
		t.outputs = append(t.outputs, taskOutput{
			parameter: p.expression(p.required(child, "TaskParameter")), condition: p.condition(child),
			property: p.expression(child.Attr("PropertyName")), itemType: p.expression(child.Attr("ItemName")),
		})
		for _, attr := range child.Attrs {
			t.batching.scan(attr.Value)
		}
	}
	return t
}

// source is empty for no condition.
func (c *condition) source() string {
	if c == nil {
		return ""
	}
	return c.text
}
