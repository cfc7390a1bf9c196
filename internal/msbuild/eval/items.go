package eval

import (
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// placedGroup is an item group, or a toolset's Change, at its place in one evaluation.
type placedGroup struct {
	group            *itemGroup
	step             int      // how many item operations (Include, Update, Remove, Change) come before it
	unknownCondition *Unknown // set if it stands under a condition that is unknown

	rule        Rule
	rules       []Rule
	tables      []ItemTable
	definitions []Definition
}

// itemList is the items of one type, as far as the operations before step have made them.
type itemList struct {
	itemType   name
	items      []*Item
	unknown    *Unknown // why it is not known which items there are
	definition *Item    // the default metadata, or nil
	extension  string   // if set, the toolset's wildcards leave out files with another one

	borrowed    bool // items may be a toolset's table, which other projects read
	step, group int
	earlier     map[int]*itemList
}

func (e *Evaluation) place(group *itemGroup) {
	placed := placedGroup{group: group, step: e.steps, unknownCondition: e.unknownCondition}
	if group.place == inDefinitions {
		e.definitions = append(e.definitions, placed)
		return
	}
	e.groups = append(e.groups, placed)
	e.steps += len(group.elements)
}

// Items returns the items of a type, which are needed. Within a Change, they are those before it.
// The caller must not change the slice.
func (e *Evaluation) Items(itemType string) []*Item {
	e.require(e.unmodelled(nameOf(itemType), e.currentStep(), nil))
	return e.ModelledItems(itemType)
}

// ModelledItems is Items for a caller that can do without the items that the real SDK adds and the toolset does not.
func (e *Evaluation) ModelledItems(itemType string) []*Item {
	list := e.itemsBefore(nameOf(itemType), e.currentStep())
	e.require(list.unknown)
	return slices.Clip(list.items)
}

// HasItemWithExtension reports whether an item of the type ends with an extension. Unlike Items, it skips the toolset's
// wildcards for other files.
func (e *Evaluation) HasItemWithExtension(itemType, extension string) bool {
	n := nameOf(itemType)
	list := &itemList{itemType: n, definition: e.definition(n), extension: extension}
	if e.frame.holder(n) != nil {
		list = e.itemsIn(e.frame, n)
	} else {
		e.advance(list, e.steps)
	}
	e.require(either(list.unknown, e.unmodelled(n, e.steps, nil)))
	return slices.ContainsFunc(list.items, func(it *Item) bool { return ordinal.HasSuffixFold(it.Include, extension) })
}

func (e *Evaluation) currentStep() int {
	if e.changing != nil {
		return e.changing.step
	}
	return e.steps
}

// itemsBefore returns the list as it was before a step, or in a build as it is now. The result is good until the next call.
func (e *Evaluation) itemsBefore(itemType name, step int) *itemList {
	if e.frame != nil {
		return e.itemsIn(e.frame, itemType)
	}
	return e.evaluatedItems(itemType, step)
}

func (e *Evaluation) evaluatedItems(itemType name, step int) *itemList {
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
	outer, inBuild := e.unknownCondition, e.frame
	e.frame = nil                                                           // A target may be the first to ask, and the items must still see the properties as evaluation left them.
	if rec := e.request.Recorder; inBuild != nil && !e.startedAfterWrites { // Nor do they see the files that targets have written since.
		e.request.Recorder = rec.BeforePending()
		defer e.UseRecorder(rec)
	}
	for ; list.step < step && list.group < len(e.groups) && e.err == nil; list.group++ {
		placed := &e.groups[list.group]
		if placed.step >= step {
			break
		}
		e.unknownCondition = placed.unknownCondition
		if placed.group == nil {
			e.applyToolset(list, placed)
		} else if slices.ContainsFunc(placed.group.types, list.itemType.is) && !e.applyGroup(list, placed, step) {
			break
		}
	}
	e.unknownCondition, e.frame, list.step = outer, inBuild, max(list.step, step)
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
	if el.constant != nil && el.condition == nil && list.definition == nil && e.unknownCondition == nil {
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
		list.unknown = either(list.unknown, e.unknownCondition)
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

func (e *Evaluation) setMetadata(it *Item, settings []setting, outer *scope) {
	s := *outer
	s.item = it
	for i := range settings {
		m := &settings[i]
		s.at = &m.at
		e.when(m.condition, &s, func() {
			value := e.expand(m.value, &s)
			if e.unknownCondition != nil && value != e.metadata(it, m.name) {
				value.Unknown = either(value.Unknown, e.unknownCondition)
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
		unknown = either(unknown, e.unknownCondition)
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
		e.underUnknown(unknown, func() { e.setMetadata(updated, el.metadata, s) })
		list.items[i] = updated
	}
}

// definition gathers the default metadata of a type. It is nil if there is none.
func (e *Evaluation) definition(itemType name) *Item {
	if !slices.ContainsFunc(e.definitions, func(placed placedGroup) bool { return placed.defines(itemType) }) {
		return nil
	}
	defaults, outer, inBuild := &Item{isDefinition: true}, e.unknownCondition, e.frame
	e.frame = nil // Definitions are part of evaluation.
	for _, placed := range e.definitions {
		e.unknownCondition = placed.unknownCondition
		switch {
		case !placed.defines(itemType):
		case placed.group == nil:
			e.defineForToolset(defaults, itemType, placed.definitions)
		default:
			e.when(placed.group.condition, &scope{}, func() { e.define(defaults, itemType, placed.group) })
		}
	}
	if e.unknownCondition, e.frame = outer, inBuild; len(defaults.metadata) == 0 {
		return nil
	}
	return defaults
}

func (placed *placedGroup) defines(itemType name) bool {
	if placed.group != nil {
		return slices.ContainsFunc(placed.group.types, itemType.is)
	}
	return slices.ContainsFunc(placed.definitions, func(d Definition) bool { return itemType.spells(d.Type) })
}

func (e *Evaluation) define(defaults *Item, itemType name, group *itemGroup) {
	for i := range group.elements {
		if el := &group.elements[i]; el.itemType.is(itemType) {
			s := &scope{item: defaults, itemType: itemType.text}
			e.when(el.condition, s, func() { e.setMetadata(defaults, el.metadata, s) })
		}
	}
}
