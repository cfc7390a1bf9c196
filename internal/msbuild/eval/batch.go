package eval

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// batching is what an element's text refers to, which decides how MSBuild splits its work: it runs the element once for each
// distinct combination of the metadata, and each run sees only the items that have that combination.
type batching struct {
	metadata  []part // each %(Name) and %(Type.Name) outside a transform, once
	itemTypes []name // of each @(Type), once
	// unsupported is text that needs more than that, or "".
	unsupported string
}

// batch is one run of an element.
type batch struct {
	of     *batching
	values []Value // for each of the metadata; nil if there were no items to split
	frame  *frame
}

func (b *batching) scan(texts ...string) {
	for _, text := range texts {
		var brackets scanner
		for i := 0; i+1 < len(text); i++ {
			if text[i+1] != '(' {
				continue
			}
			switch rest := text[i:]; {
			case strings.HasPrefix(rest, "$(%("):
				b.unsupported = text
			case text[i] == '%':
				if p := metadataReference(rest); p.text != "" && b.index(&p) < 0 {
					b.metadata = append(b.metadata, p)
				}
			case text[i] == '@' && brackets.closing(text, i+2) >= 0:
				if list, ok := parseItemList(rest); ok {
					b.addList(list)
					i += len(list.text) - 1
				}
			}
		}
	}
}

func (b *batching) addList(list listExpression) {
	b.addType(nameOf(list.itemType))
	hasMetadata := func(text string) bool { return strings.Contains(text, "%(") }
	inFunction := func(t transform) bool { return t.function != "" && slices.ContainsFunc(t.args, hasMetadata) }
	if hasMetadata(list.separator) || slices.ContainsFunc(list.transforms, inFunction) {
		b.unsupported = list.text
	}
}

func (b *batching) addType(itemType name) {
	if !slices.ContainsFunc(b.itemTypes, itemType.is) {
		b.itemTypes = append(b.itemTypes, itemType)
	}
}

func (b *batching) index(p *part) int {
	return slices.IndexFunc(b.metadata, func(other part) bool { return other.name.is(p.name) && strings.EqualFold(other.itemType, p.itemType) })
}

// splitTypes lists the types whose items are split: those that metadata names, and all the others if any metadata names none.
func (b *batching) splitTypes() []name {
	var split batching
	for _, p := range b.metadata {
		if p.itemType != "" {
			split.addType(nameOf(p.itemType))
		}
	}
	if slices.ContainsFunc(b.metadata, func(p part) bool { return p.itemType == "" }) {
		for _, itemType := range b.itemTypes {
			split.addType(itemType)
		}
	}
	return split.itemTypes
}

// value reports false if the batch has none for the reference.
func (b *batch) value(p *part) (Value, bool) {
	if i := b.of.index(p); i >= 0 && b.values != nil {
		return b.values[i], true
	}
	return Value{}, false
}

// inBatches calls do for each batch of an element, and then commits the changes of them all, in order.
// If the batches are not known, it calls do once, as under an unknown condition.
func (e *Evaluation) inBatches(of *batching, at *diag.Position, do func(*scope)) {
	if len(of.metadata) == 0 && of.unsupported == "" {
		do(&scope{at: at, items: true, step: e.steps, batch: &batch{of: of}})
		return
	}
	outer := e.frame
	batches, unknown := e.split(of, at)
	if unknown != nil {
		batches = []*batch{{of: of, values: slices.Repeat([]Value{{Unknown: unknown}}, len(of.metadata)), frame: &frame{parent: outer}}}
	}
	for _, b := range batches {
		if e.frame = b.frame; e.countStep(at) {
			e.underUnknown(unknown, func() { do(&scope{at: at, items: true, step: e.steps, batch: b}) })
		}
	}
	e.frame = outer
	for _, b := range batches {
		b.frame.commit()
	}
}

// split returns the batches in the order of their first items.
func (e *Evaluation) split(of *batching, at *diag.Position) ([]*batch, *Unknown) {
	types := of.splitTypes()
	switch {
	case of.unsupported != "":
		return nil, &Unknown{At: *at, Construct: "the batching of " + of.unsupported}
	case len(types) == 0:
		return nil, e.mistake(*at, "MSB4095", "%s has no item list to refer to. Write it as %%(Type.%s).", of.metadata[0].text, of.metadata[0].name.text)
	}
	var batches []*batch
	byValues := map[string]*batch{}
	for _, itemType := range types {
		list := e.itemsIn(e.frame, itemType)
		if unknown := either(e.unmodelled(itemType, e.steps, at), list.unknown); unknown != nil {
			return nil, unknown
		}
		for _, it := range list.items {
			values, key, unknown := e.batchValues(of, itemType, it, at)
			if unknown != nil {
				return nil, unknown
			}
			if byValues[key] == nil {
				byValues[key] = &batch{of: of, values: values, frame: &frame{parent: e.frame}}
				for _, emptied := range types {
					byValues[key].frame.change(emptied).hasBase = true
				}
				batches = append(batches, byValues[key])
			}
			own := byValues[key].frame.change(itemType)
			own.base = append(own.base, it)
		}
	}
	if batches == nil {
		batches = []*batch{{of: of, frame: &frame{parent: e.frame}}}
	}
	return batches, nil
}

// batchValues returns an item's metadata, and a key that is the same for values that differ only in letter case.
func (e *Evaluation) batchValues(of *batching, itemType name, it *Item, at *diag.Position) (values []Value, key string, unknown *Unknown) {
	values = make([]Value, len(of.metadata))
	for i, p := range of.metadata {
		if p.itemType == "" || itemType.spells(p.itemType) {
			values[i] = e.metadata(it, p.name)
		}
		if _, isWellKnown := e.wellKnown(it, p.name.text); p.itemType == "" && it.index(p.name) < 0 && !isWellKnown {
			if it.At.File == "" { // The toolset may leave out metadata that restore and pack never read.
				return nil, "", &Unknown{At: *at, Construct: "the metadata " + p.name.text + " of the SDK's item " + it.Include}
			}
			return nil, "", e.mistake(*at, "MSB4096", "The item %s has no %s. Give it one, or write %%(%s.%[2]s).", it.Include, p.name.text, itemType.text)
		}
		unknown, key = either(unknown, values[i].Unknown), key+strings.ToLower(values[i].Text)+"\x00"
	}
	return values, key, either(unknown, e.spend(len(key), at))
}

// metadataInBatch is %(...) in a target.
func (e *Evaluation) metadataInBatch(p *part, s *scope) Value {
	isOwnType := p.itemType == "" || strings.EqualFold(p.itemType, s.itemType)
	if isOwnType && s.given != nil && s.given.index(p.name) >= 0 {
		return e.metadata(s.given, p.name)
	}
	if value, ok := s.batch.value(p); ok {
		return value
	}
	if isOwnType && s.item != nil && s.item.index(p.name) >= 0 {
		return e.metadata(s.item, p.name)
	}
	return Value{}
}
