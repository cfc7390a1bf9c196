// Package jsonfile writes JSON byte for byte as NuGet does, and reads the sloppy JSON that NuGet accepts.
//
// encoding/json cannot do the first: it escapes differently, sorts keys its own way, and cannot
// reuse a value's indented bytes, which is most of what keeps a restore of many projects fast.
package jsonfile

import (
	"encoding/binary"
	"runtime"
	"strconv"
	"unicode/utf8"
)

// Writer appends one JSON value to Bytes. The zero Writer indents by two spaces, with this system's line ends.
type Writer struct {
	Bytes   []byte
	Compact bool

	depth    int
	hasItems bool // whether the open object or array has any
	afterKey bool
	inners   []inner // nil unless a fragment is being made
}

func (w *Writer) newLine() {
	if w.Compact {
		return
	}
	if runtime.GOOS == "windows" {
		w.Bytes = append(w.Bytes, '\r')
	}
	const indent = "\n                                "
	w.Bytes = append(w.Bytes, indent[:1+2*w.depth]...)
}

func (w *Writer) startItem() {
	if !w.afterKey && w.depth > 0 {
		if w.hasItems {
			w.Bytes = append(w.Bytes, ',')
		}
		w.newLine()
	}
	w.afterKey, w.hasItems = false, true
}

func (w *Writer) open(bracket byte) {
	w.startItem()
	w.Bytes = append(w.Bytes, bracket)
	w.depth++
	w.hasItems = false
}

func (w *Writer) close(bracket byte) {
	if w.depth--; w.hasItems {
		w.newLine()
	}
	w.Bytes = append(w.Bytes, bracket)
	w.hasItems = true
}

// Key starts a member of the open object. Its value comes next.
func (w *Writer) Key(name string) *Writer {
	w.String(name)
	if w.Bytes = append(w.Bytes, ':'); !w.Compact {
		w.Bytes = append(w.Bytes, ' ')
	}
	w.afterKey = true
	return w
}

// Object opens an object.
func (w *Writer) Object() { w.open('{') }

// EndObject closes an object.
func (w *Writer) EndObject() { w.close('}') }

// Array opens an array.
func (w *Writer) Array() { w.open('[') }

// EndArray closes an array.
func (w *Writer) EndArray() { w.close(']') }

// Literal writes JSON text as it is, such as null or {}.
func (w *Writer) Literal(text string) {
	w.startItem()
	w.Bytes = append(w.Bytes, text...)
}

// Int writes a number.
func (w *Writer) Int(n int) { w.Literal(strconv.Itoa(n)) }

// Bool writes true or false.
func (w *Writer) Bool(b bool) { w.Literal(strconv.FormatBool(b)) }

// Strings writes an array of strings.
func (w *Writer) Strings(values []string) {
	w.Array()
	for _, value := range values {
		w.String(value)
	}
	w.EndArray()
}

// StringIfAny writes a member unless its value is empty.
func (w *Writer) StringIfAny(name, value string) {
	if value != "" {
		w.Key(name).String(value)
	}
}

// StringsIfAny writes a member unless its list is empty.
func (w *Writer) StringsIfAny(name string, values []string) {
	if len(values) > 0 {
		w.Key(name).Strings(values)
	}
}

// TrueIf writes a member only when it is true.
func (w *Writer) TrueIf(name string, value bool) {
	if value {
		w.Key(name).Bool(true)
	}
}

// String writes a string.
func (w *Writer) String(text string) {
	w.startItem()
	w.Bytes = append(w.Bytes, '"')
	out, start := w.Bytes, 0
	for i := plainPrefix(text); i < len(text); {
		if c := text[i]; c >= ' ' && c < utf8.RuneSelf && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		out = appendEscaped(append(out, text[start:i]...), r)
		i += size
		start = i
	}
	w.Bytes = append(append(out, text[start:]...), '"')
}

// plainPrefix measures a start of text that needs no escaping, eight bytes at a time.
func plainPrefix(text string) (size int) {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for ; size+8 <= len(text); size += 8 {
		// A subtraction sets the high bit of a byte that is below what it takes away.
		word := binary.LittleEndian.Uint64([]byte(text[size : size+8]))
		if (word|(word-ones*' ')|((word^ones*'"')-ones)|((word^ones*'\\')-ones))&highBits != 0 {
			break
		}
	}
	return size
}

func appendEscaped(out []byte, r rune) []byte {
	for i, special := range "\"\\\b\f\n\r\t" {
		if r == special {
			return append(out, '\\', `"\bfnrt`[i])
		}
	}
	if r < ' ' || r == '\u0085' || r == '\u2028' || r == '\u2029' {
		const hex = "0123456789abcdef"
		return append(out, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
	}
	return utf8.AppendRune(out, r)
}
