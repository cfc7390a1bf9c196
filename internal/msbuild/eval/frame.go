package eval

import (
	"slices"
)

// frame holds what running targets have changed, on top of a parent frame or of the evaluation, which itself never changes.
// A build has one for its finished targets, and each batch has its own, so that it does not see the changes of the batches beside it.
type frame struct {
	parent     *frame
	properties []frameProperty
	lists      []*frameList
}

type frameProperty struct {
	name name
	property
}

// frameList is what a frame has done to the items of one type.
type frameList struct {
	itemType name
	// base takes the place of the parent's items if hasBase is set: in this frame alone for a batch, or for good if replaces is set too.
	base              []*Item
	hasBase, replaces bool
	// later gives the end of base when it is first needed, or is nil.
	later func() ([]*Item, *Unknown)

	added   []*Item
	removed map[*Item]bool       // by identity
	edits   map[*Item][]itemEdit // by identity
	unknown *Unknown

	result *itemList // nil until someone asks, and after each change
}

// itemEdit returns a changed copy of an item.
type itemEdit func(*Item) *Item

// identity stays the same when a target changes the item's metadata.
func (it *Item) identity() *Item {
	if it.original != nil {
		return it.original
	}
	return it
}

// property returns nil if no target has set it. f may be nil.
func (f *frame) property(n name) *property {
	for ; f != nil; f = f.parent {
		if p := f.ownProperty(n); p != nil {
			return p
		}
	}
	return nil
}

func (f *frame) ownProperty(n name) *property {
	for i := range f.properties {
		if f.properties[i].name.is(n) {
			return &f.properties[i].property
		}
	}
	return nil
}

func (f *frame) setProperty(n name, p property) {
	if old := f.ownProperty(n); old != nil {
		*old = p
	} else {
		f.properties = append(f.properties, frameProperty{n, p})
	}
}

func (f *frame) ownList(itemType name) *frameList {
	if i := slices.IndexFunc(f.lists, func(l *frameList) bool { return l.itemType.is(itemType) }); i >= 0 {
		return f.lists[i]
	}
	return nil
}

// holder returns the nearest frame that has done anything to the items of a type, or nil. f may be nil.
func (f *frame) holder(itemType name) *frame {
	for f != nil && f.ownList(itemType) == nil {
		f = f.parent
	}
	return f
}

// change returns the list of a type, for the caller to change.
func (f *frame) change(itemType name) *frameList {
	l := f.ownList(itemType)
	if l == nil {
		l = &frameList{itemType: itemType}
		f.lists = append(f.lists, l)
	}
	l.result = nil
	return l
}

func (l *frameList) remove(it *Item) {
	if l.removed == nil {
		l.removed = map[*Item]bool{}
	}
	l.removed[it.identity()] = true
}

func (l *frameList) edit(identity *Item, edits ...itemEdit) {
	if l.edits == nil {
		l.edits = map[*Item][]itemEdit{}
	}
	l.edits[identity] = append(l.edits[identity], edits...)
}

// commit hands the frame's changes to its parent.
func (f *frame) commit() {
	for _, p := range f.properties {
		f.parent.setProperty(p.name, p.property)
	}
	for _, l := range f.lists {
		if !l.replaces && l.added == nil && l.removed == nil && l.edits == nil && l.unknown == nil {
			continue
		}
		into := f.parent.change(l.itemType)
		if l.replaces {
			*into = *l
			continue
		}
		into.added, into.unknown = append(into.added, l.added...), either(into.unknown, l.unknown)
		for it := range l.removed {
			into.remove(it)
		}
		for it, edits := range l.edits {
			into.edit(it, edits...)
		}
	}
}

// itemsIn returns the items of a type as a frame sees them. With nil it gives those of the evaluation.
func (e *Evaluation) itemsIn(f *frame, itemType name) *itemList {
	if f = f.holder(itemType); f == nil {
		return e.evaluatedItems(itemType, e.steps)
	}
	l := f.ownList(itemType)
	if l.result != nil {
		return l.result
	}
	if later := l.later; later != nil {
		l.later = nil
		items, unknown := later()
		l.base, l.unknown = append(l.base, items...), either(l.unknown, unknown)
	}
	result := &itemList{itemType: itemType, items: l.base, unknown: l.unknown}
	if !l.hasBase {
		inherited := e.itemsIn(f.parent, itemType)
		result.items, result.unknown = inherited.items, either(inherited.unknown, l.unknown)
	}
	if l.result = result; l.added == nil && l.removed == nil && l.edits == nil {
		return result
	}
	all := slices.Concat(result.items, l.added)
	result.items = all[:0]
	for _, it := range all {
		identity := it.identity()
		if l.removed[identity] {
			continue
		}
		for _, edit := range l.edits[identity] {
			it = edit(it)
			it.original = identity
		}
		result.items = append(result.items, it)
	}
	result.unknown = either(result.unknown, e.spend(pointerCost*len(all), nil))
	return result
}

// SetItems replaces the items of a type. It is for a target of the toolset.
func (e *Evaluation) SetItems(itemType string, items []*Item) {
	n := nameOf(itemType)
	*e.frame.change(n) = frameList{itemType: n, base: slices.Clip(items), hasBase: true, replaces: true}
}

// AddItems adds items as they are, without the default metadata of their type. It is for a target of the toolset.
func (e *Evaluation) AddItems(itemType string, items ...*Item) {
	if unknown := e.addItems(nameOf(itemType), items); unknown != nil {
		e.MarkItemsUnknown(itemType, unknown)
	}
}

// AddItemsLater is AddItems for items that are costly, and that few projects read. find may say why they are not known.
func (e *Evaluation) AddItemsLater(itemType string, find func() ([]*Item, *Unknown)) {
	n := nameOf(itemType)
	earlier := e.itemsIn(e.frame, n)
	*e.frame.change(n) = frameList{
		itemType: n, base: slices.Clip(earlier.items), hasBase: true, replaces: true, later: find, unknown: either(earlier.unknown, e.unknownCondition),
	}
}

// MarkItemsUnknown says that a target of the toolset changes the items of a type in a way that is not modelled.
func (e *Evaluation) MarkItemsUnknown(itemType string, reason *Unknown) {
	list := e.frame.change(nameOf(itemType))
	list.unknown = either(list.unknown, reason)
}
