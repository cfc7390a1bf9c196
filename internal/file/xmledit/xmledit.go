// Package xmledit changes an XML file and keeps every other byte: encoding, byte-order mark, line ends,
// indentation, quotes and comments. New elements are laid out like their neighbours.
//
// Edits name elements of the file as it was read, and take effect in Bytes. One inside a removed element is dropped.
// No XML library does this: they all write the whole tree anew.
package xmledit

import (
	"cmp"
	"iter"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Document is a file and the edits to it.
type Document struct {
	Path     string
	Original []byte
	Root     *xmlfile.Element

	text    string
	lines   []int // where each starts
	parents map[*xmlfile.Element]*xmlfile.Element
	edits   []edit
	removed map[*xmlfile.Element]bool
	grown   map[*xmlfile.Element]bool
}

// span is a part of the text.
type span struct{ start, end int }

type edit struct {
	span
	text string
}

// Value is an attribute, or without a name the text of an element that has no children.
type Value struct {
	Element *xmlfile.Element
	Attr    string
}

// String returns the value as it was read. An element's text is trimmed.
func (v Value) String() string {
	if v.Attr == "" {
		return strings.TrimSpace(v.Element.Text())
	}
	return v.Element.Attr(v.Attr)
}

// Position returns where the value is.
func (v Value) Position() diag.Position { return v.Element.AttrPosition(v.Attr) }

// Open reads a file.
func Open(path string) (*Document, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, diag.Errorf(diag.In(path), "", "the file cannot be read: %w.", err)
	}
	return Parse(path, data)
}

// Parse reads a document.
func Parse(path string, data []byte) (*Document, error) {
	text, err := xmlfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := xmlfile.ParseText(path, text)
	if err != nil {
		return nil, err
	}
	d := &Document{
		Path: path, Original: data, Root: root, text: text, lines: []int{0},
		parents: map[*xmlfile.Element]*xmlfile.Element{}, removed: map[*xmlfile.Element]bool{}, grown: map[*xmlfile.Element]bool{},
	}
	for i := range len(text) {
		if text[i] == '\n' {
			d.lines = append(d.lines, i+1)
		}
	}
	for e := range d.Elements() {
		for _, child := range e.Children {
			d.parents[child] = e
		}
	}
	return d, nil
}

// Clone returns a document with the same edits so far. The two share their elements.
func (d *Document) Clone() *Document {
	clone := *d
	clone.edits, clone.removed, clone.grown = slices.Clone(d.edits), maps.Clone(d.removed), maps.Clone(d.grown)
	return &clone
}

// Elements yields every element, in the order of the file.
func (d *Document) Elements() iter.Seq[*xmlfile.Element] {
	return func(yield func(*xmlfile.Element) bool) { visit(d.Root, yield) }
}

func visit(e *xmlfile.Element, yield func(*xmlfile.Element) bool) bool {
	return yield(e) && !slices.ContainsFunc(e.Children, func(child *xmlfile.Element) bool { return !visit(child, yield) })
}

// Values yields every value, in the order of the file.
func (d *Document) Values() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for e := range d.Elements() {
			for _, attr := range e.Attrs {
				if !yield(Value{e, attr.Name}) {
					return
				}
			}
			if len(e.Children) == 0 && !yield(Value{Element: e}) {
				return
			}
		}
	}
}

// At returns the value at a position.
func (d *Document) At(at diag.Position) (Value, bool) {
	for v := range d.Values() {
		if v.Position() == at {
			return v, true
		}
	}
	return Value{}, false
}

// Parent returns the element that holds e, or nil for the root.
func (d *Document) Parent(e *xmlfile.Element) *xmlfile.Element { return d.parents[e] }

// Set replaces a value that exists and is not an empty element. Space and comments around an element's text stay.
func (d *Document) Set(v Value, text string) {
	at := d.valueSpan(v)
	d.edits = append(d.edits, edit{at, d.escape(v, at, text)})
}

// Replace replaces each occurrence of old in a value, in any letter case.
func (d *Document) Replace(v Value, old, with string) {
	at := d.valueSpan(v)
	found := occurrences(d.text[at.start:at.end], old)
	if value := v.String(); len(found) != len(occurrences(value, old)) {
		// It is spelled with character references.
		for _, i := range slices.Backward(occurrences(value, old)) {
			value = value[:i] + with + value[i+len(old):]
		}
		d.Set(v, value)
		return
	}
	for _, i := range found {
		d.edits = append(d.edits, edit{span{at.start + i, at.start + i + len(old)}, d.escape(v, at, with)})
	}
}

func occurrences(text, part string) (found []int) {
	for i := 0; part != "" && i < len(text); i++ {
		if ordinal.HasPrefixFold(text[i:], part) {
			found, i = append(found, i), i+len(part)-1
		}
	}
	return found
}

func (d *Document) escape(v Value, at span, text string) string {
	switch {
	case v.Attr == "":
		return xmlfile.EscapeText(text)
	case d.text[at.end] == '\'':
		return strings.ReplaceAll(xmlfile.EscapeAttr(text), "'", "&apos;")
	}
	return xmlfile.EscapeAttr(text)
}

// Remove removes an element, and its lines if nothing else is on them.
func (d *Document) Remove(e *xmlfile.Element) {
	at, _ := d.extent(e)
	d.removed[e], d.edits = true, append(d.edits, edit{span: at})
}

// IsSpaced reports whether an empty line stands before an element.
func (d *Document) IsSpaced(e *xmlfile.Element) bool {
	_, ok := d.emptyLineBefore(e)
	return ok
}

// RemoveSpaced is Remove, and also removes an empty line before the element.
func (d *Document) RemoveSpaced(e *xmlfile.Element) {
	if at, ok := d.emptyLineBefore(e); ok {
		d.edits = append(d.edits, edit{span: at})
	}
	d.Remove(e)
}

// IsRemoved reports whether an element is removed, itself or with one that holds it.
func (d *Document) IsRemoved(e *xmlfile.Element) bool {
	return e != nil && (d.removed[e] || d.IsRemoved(d.parents[e]))
}

// IsEmptied reports whether an element has lost all its children, and holds no comment and nothing new.
func (d *Document) IsEmptied(e *xmlfile.Element) bool {
	if len(e.Children) == 0 || d.grown[e] {
		return false
	}
	inner := d.innerSpan(e)
	for _, child := range e.Children {
		at := d.outerSpan(child)
		if !d.removed[child] || !isBlank(d.text[inner.start:at.start]) {
			return false
		}
		inner.start = at.end
	}
	return isBlank(d.text[inner.start:inner.end])
}

// Bytes returns the edited file.
func (d *Document) Bytes() ([]byte, error) {
	return xmlfile.EncodeLike(d.Path, d.Original, d.editedUpTo(len(d.text)))
}

// Moved returns where a position that the edits leave alone is in the edited file.
func (d *Document) Moved(at diag.Position) diag.Position {
	before := d.editedUpTo(d.offset(at))
	return textfile.PositionAt(d.Path, before, len(before))
}

func (d *Document) editedUpTo(limit int) string {
	edits := slices.Clone(d.edits)
	// At one place insertions come first, in their order, and then the widest replacement.
	slices.SortStableFunc(edits, func(a, b edit) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(min(a.end-a.start, 1), min(b.end-b.start, 1)), cmp.Compare(b.end, a.end))
	})
	var out strings.Builder
	done := 0
	for _, e := range edits {
		if e.start >= done && e.end <= limit {
			out.WriteString(d.text[done:e.start])
			out.WriteString(e.text)
			done = e.end
		}
	}
	return out.String() + d.text[done:limit]
}
