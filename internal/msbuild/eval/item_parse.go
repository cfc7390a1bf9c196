package eval

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// itemPlace is where an item element stands, which decides what it may say.
type itemPlace uint8

const (
	inProject itemPlace = iota
	inDefinitions
	inTarget
)

type itemGroup struct {
	place     itemPlace
	condition *condition
	elements  []itemElement
	types     []name // each once
}

type itemElement struct {
	itemType  name
	verb      string // Include, Update or Remove; empty in a definition
	list      expression
	exclude   expression
	matchOn   expression // MatchOnMetadata
	matchHow  string     // MatchOnMetadataOptions
	condition *condition
	metadata  []setting
	at        diag.Position

	// constant is the item of an element that says the same in every project, as most central versions do.
	constant *Item
}

func (p *parser) itemGroup(el *xmlfile.Element, place itemPlace) *itemGroup {
	p.allow(el)
	group := &itemGroup{place: place, condition: p.condition(el), elements: make([]itemElement, len(el.Children))}
	for i, child := range el.Children {
		element := &group.elements[i]
		p.itemElement(element, child, place)
		if !slices.ContainsFunc(group.types, element.itemType.is) {
			group.types = append(group.types, element.itemType)
		}
	}
	return group
}

func (p *parser) itemElement(item *itemElement, el *xmlfile.Element, place itemPlace) {
	*item = itemElement{itemType: nameOf(el.Name), condition: p.condition(el), at: el.Position}
	for _, attr := range el.Attrs {
		at := diag.Position{File: p.path, Line: attr.Line, Column: attr.Column}
		switch attr.Name {
		case "Include", "Update", "Remove":
			if item.verb != "" || place == inDefinitions {
				p.fail(at, "MSB4066", "<%s> cannot have the attribute %s here.", el.Name, attr.Name)
			}
			item.verb, item.list = attr.Name, p.expression(attr.Value)
		case "Exclude":
			item.exclude = p.expression(attr.Value)
		case "MatchOnMetadata":
			item.matchOn = p.expression(attr.Value)
		case "MatchOnMetadataOptions":
			item.matchHow = attr.Value
		case "Condition", "Label", "KeepMetadata", "RemoveMetadata", "KeepDuplicates":
		default:
			if isMisspeltKeyword(attr.Name) || !isName(attr.Name) {
				p.fail(at, "MSB4066", "<%s> has no attribute %s. Letter case counts.", el.Name, attr.Name)
			}
			item.metadata = append(item.metadata, setting{name: nameOf(attr.Name), value: p.expression(attr.Value), at: at})
		}
	}
	if place == inProject && item.list.text == "" {
		p.fail(el.Position, "MSB4232", "<%s> needs an Include, Update or Remove that is not empty.", el.Name)
	}
	for _, child := range el.Children {
		item.metadata = append(item.metadata, p.setting(child))
	}
	item.constant = constantItem(item)
}

func isMisspeltKeyword(attribute string) bool {
	for _, keyword := range [...]string{"Include", "Update", "Remove", "Exclude", "Condition", "Label"} {
		if len(attribute) == len(keyword) && strings.EqualFold(attribute, keyword) {
			return true
		}
	}
	return false
}

func constantItem(el *itemElement) *Item {
	include := strings.TrimSpace(el.list.text)
	if el.verb != "Include" || el.exclude.text != "" || include == "" || strings.ContainsAny(include, "$@%;*?") {
		return nil
	}
	it := &Item{Include: propfunc.FixSlashes(include), At: el.at, metadata: make([]metadatum, 0, len(el.metadata))}
	for i, m := range el.metadata {
		if m.condition != nil || strings.ContainsAny(m.value.text, `$@%\`) {
			return nil
		}
		it.setFrom(&el.metadata[i], Value{Text: m.value.text})
	}
	return it
}
