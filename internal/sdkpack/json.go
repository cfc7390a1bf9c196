package sdkpack

import (
	"bytes"
	"encoding/json"
	"iter"
)

// value is JSON text. Pack needs a hundredth of an assets file, and encoding/json takes longer to pass
// over the rest than the package takes to compress. What is malformed reads as absent.
type value []byte

// members yields the members of an object, or the elements of an array without names.
func (v value) members() iter.Seq2[string, value] {
	return func(yield func(string, value) bool) {
		if len(v) == 0 || v[0] != '{' && v[0] != '[' {
			return
		}
		indent := v.indent()
		for rest := v[1:]; ; {
			var name, member value
			if v[0] == '{' {
				name, rest = rest.next(nil)
			}
			if member, rest = rest.next(indent); member == nil || !yield(name.text(), member) {
				return
			}
		}
	}
}

// indent returns the line break and the spaces before the first member, or nil if that starts no line.
func (v value) indent() []byte {
	space := v[1 : len(v)-len(bytes.TrimLeft(v[1:], " \t\r\n"))]
	if at := bytes.LastIndexByte(space, '\n'); at >= 0 {
		return space[at:]
	}
	return nil
}

// next splits off the first value, after any spaces and separators. It is nil if there is none.
// indent is that of the line on which it starts, if that is known.
func (v value) next(indent []byte) (first, rest value) {
	for len(v) > 0 && (v[0] <= ' ' || v[0] == ',' || v[0] == ':') {
		v = v[1:]
	}
	if len(v) > 0 && v[0] != '"' && v[0] != '{' && v[0] != '[' {
		if end := bytes.IndexAny(v, ",]} \t\r\n"); end > 0 {
			return v[:end], v[end:]
		}
		return nil, nil
	}
	// An object whose members are indented further ends on the first line that is not.
	if indent != nil && len(v) > 0 && v[0] == '{' && len(v.indent()) > len(indent) {
		if end := bytes.Index(v, append(indent[:len(indent):len(indent)], '}')); end > 0 {
			return v[:end+len(indent)+1], v[end+len(indent)+1:]
		}
	}
	for i, depth := 0, 0; i < len(v); i++ {
		switch v[i] {
		case '"':
			i = v.endOfString(i)
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		default:
			continue
		}
		if depth == 0 && i < len(v) {
			return v[:i+1], v[i+1:]
		}
	}
	return nil, nil
}

func (v value) endOfString(start int) int {
	for at := start + 1; ; at++ {
		length := bytes.IndexByte(v[at:], '"')
		if length < 0 {
			return len(v)
		}
		at += length
		escapes := 0
		for v[at-1-escapes] == '\\' {
			escapes++
		}
		if escapes%2 == 0 {
			return at
		}
	}
}

func (v value) get(name string) value {
	for key, member := range v.members() {
		if key == name {
			return member
		}
	}
	return nil
}

func (v value) text() (text string) {
	switch {
	case len(v) < 2 || v[0] != '"':
	case bytes.IndexByte(v, '\\') < 0:
		text = string(v[1 : len(v)-1])
	default:
		_ = json.Unmarshal(v, &text)
	}
	return text
}
