package eval

import (
	"path/filepath"
	"slices"
	"strings"
)

// This file has the means by which a toolset declares items, where its files would have item groups and item definitions.

// Change is a toolset's operation on the items of one type. It may append to items, but not otherwise change them in place.
// It sees the last value of each property. If it needs one that is not known, neither are the items.
// New items get the default metadata of their type.
type Change func(e *Evaluation, items []*Item) []*Item

// Rule is a Change and the type that it is for.
type Rule struct {
	Type   string
	Change Change
}

// ItemTable is items that a toolset has for every project.
type ItemTable struct {
	Type  string
	Items []*Item
}

// Definition is a toolset's item definition.
type Definition struct {
	Type     string
	If       string   // a property that must be true, or ""
	Metadata []string // names, and templates as for Fill
}

// Plan puts a toolset's operation at this point of the project. It runs only if the type is asked for.
func (e *Evaluation) Plan(itemType string, change Change) {
	e.placeToolset(placedGroup{rule: Rule{itemType, change}})
}

// PlanAll is Plan for several types at the price of one. The rules do not see each other's items of other types.
func (e *Evaluation) PlanAll(rules []Rule) { e.placeToolset(placedGroup{rules: rules}) }

// Provide puts a toolset's tables at this point of the project.
func (e *Evaluation) Provide(tables []ItemTable) { e.placeToolset(placedGroup{tables: tables}) }

func (e *Evaluation) placeToolset(placed placedGroup) {
	placed.step = e.steps
	e.groups = append(e.groups, placed)
	e.steps++
}

// Define puts a toolset's item definitions at this point of the project.
func (e *Evaluation) Define(definitions []Definition) {
	e.definitions = append(e.definitions, placedGroup{definitions: definitions})
}

// Defined returns an item with the default metadata of a type, as when a target adds it.
func (e *Evaluation) Defined(itemType string, it *Item) *Item {
	return it.WithDefaultsOf(e.definition(nameOf(itemType)))
}

// WithDefaultsOf returns the item, or a copy with those metadata of another that it lacks. other may be nil.
func (it *Item) WithDefaultsOf(other *Item) *Item {
	if other == nil || !slices.ContainsFunc(other.metadata, func(m metadatum) bool { return it.index(m.name) < 0 }) {
		return it
	}
	it = it.clone(len(other.metadata))
	it.inherit(other)
	return it
}

func (e *Evaluation) defineForToolset(defaults *Item, itemType name, definitions []Definition) {
	for _, d := range definitions {
		if !itemType.spells(d.Type) {
			continue
		}
		enabled := Value{Text: "true"}
		if d.If != "" {
			enabled = e.Peek(d.If)
		}
		if enabled.Unknown == nil && !equal(enabled.Text, "true") {
			continue
		}
		for pair := range slices.Chunk(d.Metadata, 2) {
			value := e.Fill(pair[1])
			value.Unknown = either(value.Unknown, enabled.Unknown)
			defaults.set(nameOf(pair[0]), value)
		}
	}
}

func (e *Evaluation) applyToolset(list *itemList, placed *placedGroup) {
	for _, table := range placed.tables {
		if list.itemType.spells(table.Type) {
			if len(list.items) > 0 {
				table.Items = slices.Concat(list.items, table.Items)
			}
			list.borrow(slices.Clip(table.Items))
		}
	}
	e.applyRule(list, placed.rule, placed.step)
	for _, rule := range placed.rules {
		e.applyRule(list, rule, placed.step)
	}
}

func (e *Evaluation) applyRule(list *itemList, rule Rule, step int) {
	if rule.Change == nil || !list.itemType.spells(rule.Type) {
		return
	}
	outer := e.changing
	list.step, e.changing = step, list
	list.borrow(rule.Change(e, list.items))
	list.step, e.changing = step+1, outer
}

// borrow takes the items that a toolset gives, which other projects may read.
func (list *itemList) borrow(items []*Item) {
	if list.items, list.borrowed = items, true; list.definition == nil {
		return
	}
	list.items, list.borrowed = make([]*Item, len(items)), false
	for i, it := range items {
		list.items[i] = it.WithDefaultsOf(list.definition)
	}
}

// Glob returns the items of a toolset's Include and Exclude, which are templates as for Fill. metadata is as for NewItem.
func (e *Evaluation) Glob(include, exclude string, metadata ...string) []*Item {
	wanted := e.template(include)
	if e.changing != nil && e.changing.extension != "" {
		wanted = narrow(wanted, e.changing.extension)
	}
	if len(wanted) == 0 {
		return nil
	}
	items := e.itemsOf(wanted, e.selectorOf(e.template(exclude)), nil)
	shared := NewItem("", metadata...).metadata
	for _, it := range items {
		it.metadata = shared
	}
	return items
}

// narrow drops or tightens the wildcards that find files with other extensions.
func narrow(wildcards []fragment, extension string) (narrowed []fragment) {
	for _, f := range wildcards {
		switch own := filepath.Ext(Slashes(f.text)); {
		case strings.HasSuffix(f.text, "**"):
			narrowed = append(narrowed, fragment{text: f.text + "/*" + extension})
		case own == "" || hasWildcard(own) || strings.EqualFold(own, extension):
			narrowed = append(narrowed, f)
		}
	}
	return narrowed
}

// Matcher returns a test for the items that a toolset's Remove or Update selects: those that a template names, and others.
func (e *Evaluation) Matcher(template string, others ...*Item) func(*Item) bool {
	fragments := e.template(template)
	if len(others) > 0 {
		fragments = append(fragments, fragment{itemType: "_", items: others})
	}
	selected := e.selectorOf(fragments)
	return func(it *Item) bool { return selected.matches(it.Include) }
}

func (e *Evaluation) template(text string) (fragments []fragment) {
	value := e.Fill(text)
	e.require(value.Unknown)
	for _, part := range SplitList(value.Text) {
		fragments = append(fragments, fragment{text: part})
	}
	return fragments
}
