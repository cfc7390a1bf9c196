package eval

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Presets lists, in groups, properties and item types that a toolset's files set. Activating a group has the effect of setting them
// all at that moment, but costs nothing until one is read.
type Presets struct {
	groups []string
	rules  table[[]preset]
	items  table[Groups]
}

// Groups is a set of the groups of one Presets.
type Groups uint64

const maxGroups = 64

type preset struct {
	group Groups
	kind  byte
	value string
}

// ParsePresets reads words, with groups in the order in which they are activated. A line that starts with # is a comment.
//
//	[group]     starts a group, or goes on with it
//	Name=value  is the default of a property; it may refer to reserved properties
//	Name?       has a default that is not known
//	Name!       gets a value that is not known, whatever it had
//	@Name       is a type that gets items that are not known
func ParsePresets(texts ...string) *Presets {
	p := &Presets{}
	p.rules.reserve(2048)
	p.items.reserve(128)
	for _, text := range texts {
		p.parse(text)
	}
	return p
}

func (p *Presets) parse(text string) {
	var group Groups
	for line := range strings.Lines(text) {
		if line[0] == '#' {
			continue
		}
		for word := range strings.FieldsSeq(line) {
			switch word[0] {
			case '[':
				title := strings.Trim(word, "[]")
				if group = p.Group(title); group == 0 {
					group, p.groups = 1<<len(p.groups), append(p.groups, title)
				}
			case '@':
				*p.items.put(nameOf(word[1:])) |= group
			default:
				end := nameLength(word)
				rules := p.rules.put(nameOf(word[:end]))
				*rules = append(*rules, preset{group, word[end], word[end+1:]})
			}
		}
	}
}

// Group returns the group with this name, or none.
func (p *Presets) Group(name string) Groups {
	for i, group := range p.groups {
		if group == name {
			return 1 << i
		}
	}
	return 0
}

// Without returns a copy of the presets that lacks some properties, and item types as @Name. The groups stay the same.
func (p *Presets) Without(names []string) *Presets {
	fewer := &Presets{
		groups: p.groups,
		items:  table[Groups]{slots: p.items.slots, entries: slices.Clone(p.items.entries)},
		rules:  table[[]preset]{slots: p.rules.slots, entries: slices.Clone(p.rules.entries)},
	}
	for _, word := range names {
		if itemType, ok := strings.CutPrefix(word, "@"); ok {
			if groups := fewer.items.get(nameOf(itemType)); groups != nil {
				*groups = 0
			}
		} else if rules := fewer.rules.get(nameOf(word)); rules != nil {
			*rules = nil
		}
	}
	return fewer
}

// Activate sets the properties of groups, and adds their items.
func (e *Evaluation) Activate(groups Groups) {
	for added := groups &^ e.active; added != 0; added &= added - 1 {
		e.since[bits.TrailingZeros64(uint64(added))] = int32(e.steps)
	}
	e.active |= groups
}

// unmodelled says why the items of a type are not known at a step, if a group has added some before it. at may be nil.
func (e *Evaluation) unmodelled(itemType name, step int, at *diag.Position) *Unknown {
	if e.active == 0 {
		return nil
	}
	groups := e.request.Presets.items.get(itemType)
	if groups == nil {
		return nil
	}
	for active := *groups & e.active; active != 0; active &= active - 1 {
		if int(e.since[bits.TrailingZeros64(uint64(active))]) <= step {
			at = cmp.Or(at, &diag.Position{File: e.request.Path})
			return &Unknown{At: *at, Construct: "the SDK's items of the type " + itemType.text, preset: true}
		}
	}
	return nil
}

func (e *Evaluation) applyPresets(n name, value Value, pending Groups, at diag.Position) Value {
	rules := e.request.Presets.rules.get(n)
	if rules == nil {
		return value
	}
	for _, rule := range *rules {
		switch {
		case rule.group&pending == 0, rule.kind != '!' && value != (Value{}):
		case rule.kind == '=':
			value = e.Fill(rule.value)
		default:
			return Value{Unknown: &Unknown{At: at, Construct: "the SDK's value of the property " + n.text, preset: true}}
		}
	}
	return value
}
