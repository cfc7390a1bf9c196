package msbuild

import (
	"strings"

	"github.com/nugettask/nugettask/internal/diag"
)

// Presets lists, in groups, properties that a toolset's files set. Activating a group has the effect of setting them
// all at that moment, but costs nothing until one is read.
type Presets struct {
	groups []string
	rules  table[[]preset]
}

// Groups is a set of the groups of one Presets.
type Groups uint32

type preset struct {
	group Groups
	kind  byte
	value string
}

// ParsePresets reads words, with groups in the order in which they are activated. A line that starts with # is a comment.
//
//	[group]     starts a group
//	Name=value  is the default of a property
//	Name?       has a default that is not known
//	Name!       gets a value that is not known, whatever it had
func ParsePresets(text string) *Presets {
	p := &Presets{}
	p.rules.reserve(1024)
	var group Groups
	for line := range strings.Lines(text) {
		if line[0] == '#' {
			continue
		}
		for word := range strings.FieldsSeq(line) {
			if word[0] == '[' {
				group = 1 << len(p.groups)
				p.groups = append(p.groups, strings.Trim(word, "[]"))
				continue
			}
			end := nameLength(word)
			rules := p.rules.put(nameOf(word[:end]))
			*rules = append(*rules, preset{group, word[end], word[end+1:]})
		}
	}
	return p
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

// Activate sets the properties of groups.
func (e *Evaluation) Activate(groups Groups) { e.active |= groups }

func (p *Presets) apply(n name, value Value, pending Groups, at diag.Position) Value {
	rules := p.rules.get(n)
	if rules == nil {
		return value
	}
	for _, rule := range *rules {
		switch {
		case rule.group&pending == 0, rule.kind != '!' && value != (Value{}):
		case rule.kind == '=':
			value.Text = rule.value
		default:
			return Value{Unknown: &Unknown{At: at, Construct: "the SDK's value of the property " + n.text, preset: true}}
		}
	}
	return value
}
