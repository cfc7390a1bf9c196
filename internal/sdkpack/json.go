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
		for rest := v[1:]; ; {
			var name, member value
			if v[0] == '{' {
				name, rest = rest.next()
			}
			if member, rest = rest.next(); member == nil || !yield(name.text(), member) {
				return
			}
		}
	}
}

// next splits off the first value, after any spaces and separators. It is nil if there is none.
func (v value) next() (first, rest value) {
	for len(v) > 0 && (v[0] <= ' ' || v[0] == ',' || v[0] == ':') {
		v = v[1:]
	}
	if len(v) > 0 && v[0] != '"' && v[0] != '{' && v[0] != '[' {
		if end := bytes.IndexAny(v, ",]} \t\r\n"); end > 0 {
			return v[:end], v[end:]
		}
		return nil, nil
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
