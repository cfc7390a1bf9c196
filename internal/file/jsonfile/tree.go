package jsonfile

import (
	"bytes"
	"iter"

	"github.com/valyala/fastjson"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
)

// Value is a part of a parsed document. The zero Value is absent, and has no members.
type Value struct{ parsed *fastjson.Value }

var parsers fastjson.ParserPool

// Browse parses what Read accepts, and lends its top value to look. Strings are copies, and may be kept.
// It is for a large file of which little is needed: encoding/json takes several times as long to pass over the rest.
func Browse(path string, data []byte, look func(Value)) error {
	if err := CheckSize(data); err != nil {
		return diag.Errorf(diag.In(path), "", "the file cannot be read: %w.", err)
	}
	parser := parsers.Get()
	defer parsers.Put(parser)
	top, err := parser.ParseBytes(data)
	if err != nil {
		text, err := textfile.Decode(path, data)
		if err != nil {
			return err
		}
		if top, err = parser.ParseBytes(blankOutExtras([]byte(text))); err != nil {
			return explain(path, data, err)
		}
	}
	look(Value{top})
	return nil
}

// explain prefers the error of Read, which has a position.
func explain(path string, data []byte, cause error) error {
	if err := Read(path, data, &struct{}{}); err != nil {
		return err
	}
	return diag.Errorf(diag.In(path), "", "invalid JSON: %.200s.", cause)
}

// Get returns the member of an object with exactly this name.
func (v Value) Get(name string) Value { return Value{v.parsed.Get(name)} }

// Text returns a string's value, or "" for anything else.
func (v Value) Text() string { return string(v.parsed.GetStringBytes()) }

// Int returns a number's value, or 0 for anything else.
func (v Value) Int() int { return v.parsed.GetInt() }

// Members yields those of an object, in order.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		more := true
		v.parsed.GetObject().Visit(func(name []byte, member *fastjson.Value) {
			more = more && yield(string(name), Value{member})
		})
	}
}

// GetFold is Get for a name in any letter case.
func (v Value) GetFold(name string) (found Value) {
	wanted := []byte(name)
	v.parsed.GetObject().Visit(func(own []byte, member *fastjson.Value) {
		if found.parsed == nil && len(own) == len(wanted) && bytes.EqualFold(own, wanted) {
			found.parsed = member
		}
	})
	return found
}

// Elements yields those of an array.
func (v Value) Elements() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for _, element := range v.parsed.GetArray() {
			if !yield(Value{element}) {
				return
			}
		}
	}
}
