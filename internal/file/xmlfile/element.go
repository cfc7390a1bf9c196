// Package xmlfile reads XML as people save it into a tree with positions, and escapes text for writing.
//
// It accepts UTF-8, UTF-16, UTF-32 and declared code pages. A DTD is skipped: no entity that it
// declares and no external reference is ever expanded. Size and depth are limited.
//
// The parser is written by hand because a restore reads a file for each project and package:
// BenchmarkParse shows it several times as fast as the tokenizer of encoding/xml alone,
// which also has no positions for attributes.
package xmlfile

import (
	"iter"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Element is an XML element. A tree may be shared, and must not be changed then.
type Element struct {
	Name     string // without its prefix
	Space    string // the namespace's URI
	Attrs    []Attr // without namespace declarations
	Children []*Element
	Position diag.Position // of the opening <

	text  string // the characters before the first child
	tail  string // the characters after the end tag, up to the next element or the parent's end
	inner string
}

// Attr is an attribute.
type Attr struct {
	Name         string // with its prefix, if it has one
	Value        string
	Line, Column int
}

// Lookup returns the value of the attribute with exactly this name.
func (e *Element) Lookup(name string) (value string, ok bool) {
	if e != nil {
		for i := range e.Attrs {
			if e.Attrs[i].Name == name {
				return e.Attrs[i].Value, true
			}
		}
	}
	return "", false
}

// Attr returns the value of the attribute with exactly this name, or "".
func (e *Element) Attr(name string) string {
	value, _ := e.Lookup(name)
	return value
}

// AttrPosition returns where an attribute is, or else where the element is.
func (e *Element) AttrPosition(name string) diag.Position {
	for _, attr := range e.Attrs {
		if attr.Name == name {
			return diag.Position{File: e.Position.File, Line: attr.Line, Column: attr.Column}
		}
	}
	return e.Position
}

// Child returns the first child with this name, or nil. Like Named, Attr and Text, it takes a nil element.
func (e *Element) Child(name string) *Element {
	for child := range e.Named(name) {
		return child
	}
	return nil
}

// Named yields the children with this name.
func (e *Element) Named(name string) iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		if e == nil {
			return
		}
		for _, child := range e.Children {
			if child.Name == name && !yield(child) {
				return
			}
		}
	}
}

// Text returns all the characters inside the element, untrimmed, with LF as the line end.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	if len(e.Children) == 0 {
		return e.text
	}
	var all strings.Builder
	all.WriteString(e.text)
	for _, child := range e.Children {
		all.WriteString(child.Text())
		all.WriteString(child.tail)
	}
	return all.String()
}

// HasOwnText reports whether anything but white space stands between the element's children.
func (e *Element) HasOwnText() bool {
	for _, child := range e.Children {
		if strings.TrimSpace(child.tail) != "" {
			return true
		}
	}
	return strings.TrimSpace(e.text) != ""
}

// InnerXML returns what stands between the element's tags, as it was written.
func (e *Element) InnerXML() string { return e.inner }
