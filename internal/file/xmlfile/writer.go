package xmlfile

import "slices"

// Writer builds an indented UTF-8 document. Attributes are name and value pairs, and all
// values are escaped. The zero value is ready for the root element.
type Writer struct {
	data []byte
	open []string
	bare bool // nothing has followed the last Open
}

// Open starts an element that holds others.
func (w *Writer) Open(name string, attrs ...string) {
	w.start(name, attrs)
	w.data = append(w.data, '>')
	w.open, w.bare = append(w.open, name), true
}

// Close ends the element that was opened last.
func (w *Writer) Close() {
	name := w.open[len(w.open)-1]
	w.open = w.open[:len(w.open)-1]
	if w.bare {
		w.data, w.bare = append(w.data[:len(w.data)-1], " />"...), false
		return
	}
	w.newLine()
	w.data = append(w.data, "</"+name+">"...)
}

// Leaf writes an element that holds only text.
func (w *Writer) Leaf(name, text string, attrs ...string) {
	w.start(name, attrs)
	if text == "" {
		w.data = append(w.data, " />"...)
		return
	}
	w.data = append(w.data, ">"+EscapeText(text)+"</"+name+">"...)
}

// Bytes returns the document.
func (w *Writer) Bytes() []byte { return w.data }

func (w *Writer) start(name string, attrs []string) {
	if w.data == nil {
		w.data = append(make([]byte, 0, 1024), `<?xml version="1.0" encoding="utf-8"?>`...)
	}
	w.newLine()
	w.data = append(w.data, "<"+name...)
	for pair := range slices.Chunk(attrs, 2) {
		w.data = append(w.data, " "+pair[0]+`="`+EscapeAttr(pair[1])+`"`...)
	}
}

func (w *Writer) newLine() {
	w.data, w.bare = append(w.data, '\n'), false
	for range w.open {
		w.data = append(w.data, "  "...)
	}
}
