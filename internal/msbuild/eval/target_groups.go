package eval

import (
	"slices"
	"strings"
)

// This file runs the PropertyGroup and ItemGroup elements of a target. They differ from those outside one in batching,
// in that Update chooses no items, and in that Remove compares names as they are written.

func (e *Evaluation) runGroup(step *targetStep) {
	e.when(step.condition, &scope{items: true, step: e.steps}, func() {
		for i := range step.properties {
			p := &step.properties[i]
			e.inBatches(&p.batching, &p.at, func(s *scope) {
				e.when(p.condition, s, func() { e.assign(p.name, e.expand(p.value, s), &p.at) })
			})
		}
		for i := range step.items {
			el := &step.items[i]
			e.inBatches(&el.batching, &el.at, func(s *scope) {
				e.when(el.condition, s, func() { e.runItemElement(el, s) })
			})
		}
	})
}

func (e *Evaluation) runItemElement(el *batchedItem, s *scope) {
	var unknown *Unknown
	switch {
	case el.verb == "Include" && el.list.text != "":
		unknown = e.addInTarget(el, s)
	case el.verb == "Remove" && el.list.text != "":
		unknown = e.removeInTarget(el, s)
	default:
		unknown = e.editInTarget(el, s)
	}
	if unknown != nil {
		list := e.frame.change(el.itemType)
		list.unknown = either(list.unknown, unknown)
	}
}

func (e *Evaluation) addInTarget(el *batchedItem, s *scope) *Unknown {
	fragments, unknown := e.fragments(el.list, s)
	if unknown == nil && len(fragments) == 0 {
		return nil
	}
	excluded, unknownExcluded := e.fragments(el.exclude, s)
	keep, unknownFilter := e.metadataFilter(el, s)
	keepDuplicates, unknownDuplicates := e.test(el.keepDuplicates, s)
	if unknown = either(either(unknown, unknownExcluded), either(unknownFilter, unknownDuplicates)); unknown != nil {
		return unknown
	}
	// Later metadata of the element see the earlier ones, and then those of the batch and the item definition.
	given, definition := &Item{}, e.definition(el.itemType)
	inner := *s
	inner.given, inner.item, inner.itemType = given, definition, el.itemType.text
	e.metadataInTarget(el, &inner, given)
	added := e.itemsOf(fragments, e.selectorOf(excluded), s.at)
	for i, it := range added {
		added[i] = it.edited(keep, given)
		added[i].At, added[i].original = el.at, nil
		added[i].inherit(definition)
	}
	if !keepDuplicates {
		existing := e.itemsIn(e.frame, el.itemType)
		if existing.unknown != nil {
			return existing.unknown
		}
		added = e.withoutDuplicates(added, existing.items, s)
	}
	return e.addItems(el.itemType, added)
}

// addItems returns why the list is no longer known, if the items are added under an unknown condition.
func (e *Evaluation) addItems(itemType name, items []*Item) *Unknown {
	if len(items) == 0 {
		return nil
	}
	list := e.frame.change(itemType)
	list.added = append(list.added, items...)
	return e.unknownCondition
}

// withoutDuplicates drops the items that equal an existing or an earlier one, in their name and all their metadata.
func (e *Evaluation) withoutDuplicates(items, existing []*Item, s *scope) []*Item {
	seen := map[string]bool{}
	isKnown := func(it *Item) bool {
		pairs := make([]string, len(it.metadata))
		for i, m := range it.metadata {
			pairs[i] = m.name.text + "=" + m.value.Text
		}
		slices.Sort(pairs)
		key := strings.ToLower(it.Include + "\x00" + strings.Join(pairs, "\x00"))
		known := seen[key]
		seen[key] = true
		return e.spend(len(key), s.at) != nil || known
	}
	for _, it := range existing {
		isKnown(it)
	}
	return slices.DeleteFunc(items, isKnown)
}

// metadataInTarget works out an element's metadata once for the batch, not for each item.
func (e *Evaluation) metadataInTarget(el *batchedItem, s *scope, into *Item) {
	for i := range el.metadata {
		m, inner := &el.metadata[i], *s
		inner.at = &m.at
		outer := e.unknownCondition
		e.when(m.condition, &inner, func() {
			value := e.expand(m.value, &inner)
			if e.unknownCondition != outer {
				value.Unknown = either(value.Unknown, e.unknownCondition)
			}
			into.setFrom(m, value)
		})
	}
}

// metadataFilter returns the test of KeepMetadata or RemoveMetadata, or nil if all metadata stay.
func (e *Evaluation) metadataFilter(el *batchedItem, s *scope) (keep func(name) bool, _ *Unknown) {
	kept, removed := e.expand(el.keepMetadata, s), e.expand(el.removeMetadata, s)
	keptNames, removedNames := SplitList(kept.Text), SplitList(removed.Text)
	switch {
	case kept.Unknown != nil || removed.Unknown != nil:
		return nil, either(kept.Unknown, removed.Unknown)
	case keptNames != nil && removedNames != nil:
		return nil, e.mistake(el.at, "MSB4224", "<%s> cannot have both KeepMetadata and RemoveMetadata.", el.itemType.text)
	case keptNames != nil:
		return func(n name) bool { return slices.ContainsFunc(keptNames, n.spells) }, nil
	case removedNames != nil:
		return func(n name) bool { return !slices.ContainsFunc(removedNames, n.spells) }, nil
	}
	return nil, nil
}

// edited returns a copy of the item with the metadata that keep lets through, unless that is nil, and then those of given.
func (it *Item) edited(keep func(name) bool, given *Item) *Item {
	it = it.clone(len(given.metadata))
	if keep != nil {
		it.metadata = slices.DeleteFunc(it.metadata, func(m metadatum) bool { return !keep(m.name) })
	}
	for _, m := range given.metadata {
		it.put(m)
	}
	return it
}

func (e *Evaluation) removeInTarget(el *batchedItem, s *scope) *Unknown {
	items := e.itemsIn(e.frame, el.itemType).items
	if len(items) == 0 {
		return nil
	}
	fragments, unknown := e.fragments(el.list, s)
	named := map[string]bool{}
	for _, it := range e.itemsOf(fragments, nil, s.at) {
		named[strings.ToLower(it.Include)] = true
	}
	for _, it := range items {
		matches := named[strings.ToLower(it.Include)]
		if el.matchOn.text != "" {
			var unknownMetadata *Unknown
			matches, unknownMetadata = e.matchesOnMetadata(it, fragments, &el.itemElement, s)
			unknown = either(unknown, unknownMetadata)
		}
		if matches {
			e.frame.change(el.itemType).remove(it)
			unknown = either(unknown, e.unknownCondition)
		}
	}
	return either(unknown, e.spend(pointerCost*len(items), s.at))
}

// editInTarget changes the metadata of every item of the type that the batch has.
func (e *Evaluation) editInTarget(el *batchedItem, s *scope) *Unknown {
	items := e.itemsIn(e.frame, el.itemType).items
	if len(items) == 0 {
		return nil
	}
	keep, unknown := e.metadataFilter(el, s)
	given := &Item{}
	e.metadataInTarget(el, s, given)
	for i := range given.metadata {
		given.metadata[i].value.Unknown = either(given.metadata[i].value.Unknown, e.unknownCondition)
	}
	if keep != nil {
		unknown = either(unknown, e.unknownCondition)
	}
	list := e.frame.change(el.itemType)
	for _, it := range items {
		list.edit(it.identity(), func(it *Item) *Item { return it.edited(keep, given) })
	}
	return either(unknown, e.spend(len(items)*(itemCost+metadataCost*len(given.metadata)), s.at))
}
