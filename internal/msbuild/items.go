package msbuild

import (
	"slices"
	"strings"
)

// Change is a toolset's operation on the items of one type. It may append to items, but not otherwise change them in place.
type Change func(e *Evaluation, items []*Item) []*Item

// placedGroup is an item group, or a toolset's Change, at its place in one evaluation.
type placedGroup struct {
	group *itemGroup
	step  int // of its first element
	doubt *Unknown

	itemType name
	change   Change
	tables   []ItemTable
	defaults *Item // a toolset's item definition
}

// itemList is the items of one type, as far as the operations before step have made them.
type itemList struct {
	itemType   name
	items      []*Item
	unknown    *Unknown // why it is not known which items there are
	definition *Item    // the default metadata, or nil

	borrowed    bool // items may be a toolset's table, which other projects read
	step, group int
	earlier     map[int]*itemList
}

func (e *Evaluation) place(group *itemGroup) {
	placed := placedGroup{group: group, step: e.steps, doubt: e.doubt}
	if group.place == inDefinitions {
		e.definitions = append(e.definitions, placed)
		return
	}
	e.groups = append(e.groups, placed)
	e.steps += len(group.elements)
}

// Plan puts a toolset's operation at this point of the project. It runs only if the type is asked for.
func (e *Evaluation) Plan(itemType string, change Change) {
	e.groups = append(e.groups, placedGroup{step: e.steps, itemType: nameOf(itemType), change: change})
	e.steps++
}

// Define puts a toolset's item definition at this point of the project.
func (e *Evaluation) Define(itemType string, defaults *Item) {
	e.definitions = append(e.definitions, placedGroup{itemType: nameOf(itemType), defaults: defaults})
}

// ItemTable is items that a toolset has for every project.
type ItemTable struct {
	Type  string
	Items []*Item
}

// Provide puts a toolset's tables at this point of the project.
func (e *Evaluation) Provide(tables []ItemTable) {
	e.groups = append(e.groups, placedGroup{step: e.steps, tables: tables})
	e.steps++
}

// Items returns the items of a type, which are needed. Within a Change, they are those before it.
// The caller must not change the slice.
func (e *Evaluation) Items(itemType string) []*Item {
	step := e.steps
	if e.changing != nil {
		step = e.changing.step
	}
	list := e.itemsBefore(nameOf(itemType), step)
	if list.unknown != nil {
		e.Fail(list.unknown)
	}
	return slices.Clip(list.items)
}

// itemsBefore returns the list as it was before a step. The result is good until the next call.
func (e *Evaluation) itemsBefore(itemType name, step int) *itemList {
	i := slices.IndexFunc(e.lists, func(list *itemList) bool { return list.itemType.is(itemType) })
	if i < 0 {
		i = len(e.lists)
		e.lists = append(e.lists, &itemList{itemType: itemType, definition: e.definition(itemType)})
	}
	list := e.lists[i]
	if list.step > step {
		if list.earlier == nil {
			list.earlier = map[int]*itemList{}
		}
		if list.earlier[step] == nil {
			list.earlier[step] = &itemList{itemType: itemType, definition: list.definition}
		}
		list = list.earlier[step]
	}
	e.advance(list, step)
	return list
}

// advance applies the operations before step. While one runs, list.step is its step, so that it can refer to its own type.
func (e *Evaluation) advance(list *itemList, step int) {
	outer := e.doubt
	for ; list.step < step && list.group < len(e.groups) && e.err == nil; list.group++ {
		placed := &e.groups[list.group]
		if placed.step >= step {
			break
		}
		e.doubt = placed.doubt
		if placed.group == nil {
			e.applyToolset(list, placed)
		} else if slices.ContainsFunc(placed.group.types, list.itemType.is) && !e.applyGroup(list, placed, step) {
			break
		}
	}
	e.doubt, list.step = outer, max(list.step, step)
}

func (e *Evaluation) applyToolset(list *itemList, placed *placedGroup) {
	for _, table := range placed.tables {
		if len(table.Type) == len(list.itemType.text) && strings.EqualFold(table.Type, list.itemType.text) {
			if len(list.items) > 0 {
				table.Items = slices.Concat(list.items, table.Items)
			}
			list.items, list.borrowed = slices.Clip(table.Items), true
		}
	}
	if placed.change != nil && placed.itemType.is(list.itemType) {
		outer := e.changing
		list.step, e.changing = placed.step, placed
		list.items, list.borrowed = placed.change(e, list.items), true
		list.step, e.changing = placed.step+1, outer
	}
}

// applyGroup reports whether it came to the end of the group.
func (e *Evaluation) applyGroup(list *itemList, placed *placedGroup, step int) bool {
	elements := placed.group.elements
	from, to := max(list.step-placed.step, 0), min(step-placed.step, len(elements))
	list.step = placed.step + from
	e.when(placed.group.condition, &scope{items: true, step: placed.step}, func() {
		list.items = slices.Grow(list.items, to-from)
		for i := from; i < to; i++ {
			if el := &elements[i]; el.itemType.is(list.itemType) {
				list.step = placed.step + i
				e.applyElement(list, el)
			}
		}
	})
	list.step = placed.step + to
	return to == len(elements)
}

func (e *Evaluation) applyElement(list *itemList, el *itemElement) {
	if el.constant != nil && el.condition == nil && list.definition == nil && e.doubt == nil {
		list.items = append(list.items, el.constant)
		return
	}
	s := &scope{at: &el.at, items: true, step: list.step, itemType: el.itemType.text}
	e.when(el.condition, s, func() {
		switch el.verb {
		case "Include":
			e.include(list, el, s)
		case "Remove":
			e.remove(list, el, s)
		default:
			e.update(list, el, s)
		}
	})
}

func (e *Evaluation) include(list *itemList, el *itemElement, s *scope) {
	fragments, unknown := e.fragments(el.list, s)
	if unknown == nil && len(fragments) == 0 {
		return
	}
	excluded, unknownExcluded := e.fragments(el.exclude, s)
	if unknown = either(unknown, unknownExcluded); unknown != nil {
		list.unknown = either(list.unknown, unknown)
		return
	}
	added := e.itemsOf(fragments, e.selectorOf(excluded), s.at)
	for _, it := range added {
		it.At = el.at
		it.inherit(list.definition)
		e.setMetadata(it, el.metadata, s)
		if e.spend(metadataCost*len(it.metadata), s.at) != nil {
			return
		}
	}
	if list.items = append(list.items, added...); len(added) > 0 {
		list.unknown = either(list.unknown, e.doubt)
	}
}

func (it *Item) inherit(definition *Item) {
	if definition == nil {
		return
	}
	for _, m := range definition.metadata {
		if it.index(m.name) < 0 {
			it.metadata = append(it.metadata, m)
		}
	}
}

// Defined returns a toolset's item with the default metadata of its type.
func (e *Evaluation) Defined(itemType string, it *Item) *Item {
	if definition := e.definition(nameOf(itemType)); definition != nil {
		it = it.clone(len(definition.metadata))
		it.inherit(definition)
	}
	return it
}

func (e *Evaluation) setMetadata(it *Item, settings []setting, outer *scope) {
	s := *outer
	s.item = it
	for i := range settings {
		m := &settings[i]
		s.at = &m.at
		e.when(m.condition, &s, func() {
			value := e.expand(m.value, &s)
			if e.doubt != nil && value != e.metadata(it, m.name) {
				value.Unknown = either(value.Unknown, e.doubt)
			}
			it.setFrom(m, value)
		})
	}
}

func (e *Evaluation) remove(list *itemList, el *itemElement, s *scope) {
	if len(list.items) == 0 {
		return
	}
	fragments, unknown := e.fragments(el.list, s)
	selected := e.selectorOf(fragments)
	matches := func(it *Item) bool { return selected.matches(it.Include) }
	if el.matchOn.text != "" {
		matches = func(it *Item) bool {
			found, unknownMetadata := e.matchesOnMetadata(it, fragments, el, s)
			unknown = either(unknown, unknownMetadata)
			return found
		}
	}
	kept := slices.DeleteFunc(slices.Clone(list.items), matches)
	if len(kept) < len(list.items) {
		unknown = either(unknown, e.doubt)
	}
	list.items, list.unknown = kept, either(list.unknown, unknown)
}

func (e *Evaluation) update(list *itemList, el *itemElement, s *scope) {
	if len(list.items) == 0 {
		return
	}
	fragments, unknown := e.fragments(el.list, s)
	selected := e.selectorOf(fragments)
	for i, it := range list.items {
		if unknown == nil && !selected.matches(it.Include) {
			continue
		}
		if list.borrowed {
			list.items, list.borrowed = slices.Clone(list.items), false
		}
		if e.spend(it.cost()+metadataCost*len(el.metadata), s.at) != nil {
			return
		}
		updated := it.clone(len(el.metadata))
		s.matched = selected.sources(it.Include)
		e.assuming(unknown, func() { e.setMetadata(updated, el.metadata, s) })
		list.items[i] = updated
	}
}

// definition gathers the default metadata of a type. It is nil if there is none.
func (e *Evaluation) definition(itemType name) *Item {
	if len(e.definitions) == 0 {
		return nil
	}
	defaults, outer := &Item{isDefinition: true}, e.doubt
	for _, placed := range e.definitions {
		e.doubt = placed.doubt
		switch {
		case placed.group == nil && placed.itemType.is(itemType):
			for _, m := range placed.defaults.metadata {
				defaults.set(m.name, m.value)
			}
		case placed.group != nil && slices.ContainsFunc(placed.group.types, itemType.is):
			e.when(placed.group.condition, &scope{}, func() { e.define(defaults, itemType, placed.group) })
		}
	}
	if e.doubt = outer; len(defaults.metadata) == 0 {
		return nil
	}
	return defaults
}

func (e *Evaluation) define(defaults *Item, itemType name, group *itemGroup) {
	for i := range group.elements {
		if el := &group.elements[i]; el.itemType.is(itemType) {
			s := &scope{item: defaults, itemType: itemType.text}
			e.when(el.condition, s, func() { e.setMetadata(defaults, el.metadata, s) })
		}
	}
}
