package eval

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// Item is one item. It may be shared between evaluations, and never changes once it is in a list.
type Item struct {
	Include string        // unescaped
	At      diag.Position // the element that made it; zero for the toolset's items

	// transformed is Include as a transform made it, if that has a separator or a wildcard which is not escaped.
	// They mean nothing in the item, but do again once it has been put into a property.
	transformed  string
	metadata     []metadatum
	recursiveDir string
	isDefinition bool
	original     *Item // the item that this one is, with metadata that a target has changed
}

type metadatum struct {
	name  name
	value Value
	at    *diag.Position // nil unless a user's file set it
}

// NewItem makes an item for a toolset. pairs are names and unescaped values of metadata.
func NewItem(include string, pairs ...string) *Item {
	return (&Item{Include: include}).With(pairs...)
}

// With returns a copy of the item with more metadata.
func (it *Item) With(pairs ...string) *Item {
	changed := it.clone(len(pairs) / 2)
	for i := 0; i < len(pairs); i += 2 {
		changed.set(nameOf(pairs[i]), Value{Text: propfunc.Escape(pairs[i+1])})
	}
	return changed
}

// WithValue returns a copy of the item with one more metadata, whose value is escaped and may be unknown.
func (it *Item) WithValue(key string, value Value) *Item {
	changed := it.clone(1)
	changed.set(nameOf(key), value)
	return changed
}

// Is reports whether the item has this name, in any letter case.
func (it *Item) Is(include string) bool { return strings.EqualFold(it.Include, include) }

// escaped returns Include as MSBuild holds it.
func (it *Item) escaped() string {
	if it.transformed != "" {
		return it.transformed
	}
	return propfunc.Escape(it.Include)
}

func (it *Item) setEscaped(include string) {
	if it.Include, it.transformed = unescape(include), ""; strings.ContainsAny(include, ";*?") {
		it.transformed = include
	}
}

func (it *Item) clone(room int) *Item {
	changed := *it
	changed.metadata = append(make([]metadatum, 0, len(it.metadata)+room), it.metadata...)
	return &changed
}

func (it *Item) index(n name) int {
	return slices.IndexFunc(it.metadata, func(m metadatum) bool { return m.name.is(n) })
}

func (it *Item) set(n name, value Value) {
	if i := it.index(n); i >= 0 {
		it.metadata[i].value, it.metadata[i].at = value, nil
	} else {
		it.metadata = append(it.metadata, metadatum{name: n, value: value})
	}
}

// Has reports whether the item has this custom metadata, even if it is empty.
func (it *Item) Has(key string) bool { return it.index(nameOf(key)) >= 0 }

// RecursiveDir returns the folders that ** matched, with a slash at the end.
func (it *Item) RecursiveDir() string { return it.recursiveDir }

// setFrom sets metadata from a user's file, and keeps the place for Where.
func (it *Item) setFrom(from *setting, value Value) { it.put(metadatum{from.name, value, &from.at}) }

// put is set, but also replaces the spelling of the name and the place.
func (it *Item) put(m metadatum) {
	if i := it.index(m.name); i >= 0 {
		it.metadata[i] = m
	} else {
		it.metadata = append(it.metadata, m)
	}
}

// Where returns the attribute or element that last set an item's metadata. It is zero if no user's file did.
func (it *Item) Where(key string) diag.Position {
	if i := it.index(nameOf(key)); i >= 0 && it.metadata[i].at != nil {
		return *it.metadata[i].at
	}
	return diag.Position{}
}

// Metadata returns custom metadata that is needed, unescaped and trimmed.
func (e *Evaluation) Metadata(it *Item, key string) string {
	for i := range it.metadata {
		if m := &it.metadata[i]; len(m.name.text) == len(key) && (m.name.text == key || strings.EqualFold(m.name.text, key)) {
			return strings.TrimSpace(e.Need(e.resolve(it, m.value)))
		}
	}
	return ""
}

// PeekMetadata returns custom or well-known metadata as it stands, known or not.
func (e *Evaluation) PeekMetadata(it *Item, key string) Value { return e.metadata(it, nameOf(key)) }

// metadata returns custom or well-known metadata.
func (e *Evaluation) metadata(it *Item, n name) Value {
	if i := it.index(n); i >= 0 {
		return e.resolve(it, it.metadata[i].value)
	}
	value, ok := e.wellKnown(it, n.text)
	if ok && it.isDefinition {
		return Value{Text: "%(" + n.text + ")"}
	}
	return value
}

// resolve finishes a value from an item definition, where %(Filename) and the like had no item to refer to.
func (e *Evaluation) resolve(it *Item, value Value) Value {
	if it.isDefinition || !strings.Contains(value.Text, "%(") {
		return value
	}
	return e.replaceMetadata(value.Text, &it.At, func(p part) Value {
		if known, ok := e.wellKnown(it, p.name.text); ok {
			return known
		}
		return Value{Text: p.text}
	})
}

func (e *Evaluation) replaceMetadata(text string, at *diag.Position, replacement func(part) Value) Value {
	var out strings.Builder
	for {
		start := strings.Index(text, "%(")
		if out.Len() > maxValueSize {
			return Value{Unknown: e.made(out.Len(), at)}
		} else if start < 0 {
			return Value{Text: out.String() + text}
		}
		value, length := Value{Text: "%("}, 2
		if p := metadataReference(text[start:]); p.text != "" {
			value, length = replacement(p), len(p.text)
		}
		if value.Unknown != nil {
			return value
		}
		out.WriteString(text[:start])
		out.WriteString(value.Text)
		text = text[start+length:]
	}
}

func (e *Evaluation) wellKnown(it *Item, key string) (Value, bool) {
	escaped, lower := Slashes(it.escaped()), strings.ToLower(key)
	if rest, ok := strings.CutPrefix(lower, "definingproject"); ok {
		if it.At.File == "" {
			return Value{Unknown: &Unknown{At: diag.In(e.request.Path), Construct: key + " of an item that the SDK adds"}}, true
		}
		if escaped, lower = propfunc.Escape(it.At.File), rest; lower == "name" {
			lower = "filename"
		} else if lower == "directory" {
			lower = "relativedir"
		}
	}
	dir, file := filepath.Split(escaped)
	var text string
	switch lower {
	case "identity":
		return Value{Text: it.escaped()}, true
	case "filename":
		return Value{Text: strings.TrimSuffix(file, filepath.Ext(file))}, true
	case "extension":
		return Value{Text: filepath.Ext(file)}, true
	case "relativedir":
		return Value{Text: dir}, true
	case "fullpath":
		text = FullPath(e.dir, unescape(escaped))
	case "rootdir":
		text = filepath.VolumeName(FullPath(e.dir, unescape(escaped))) + separator
	case "directory":
		text = withSlash(withoutRoot(FullPath(e.dir, unescape(dir))))
	case "recursivedir":
		text = it.recursiveDir
	case "modifiedtime", "createdtime", "accessedtime":
		return Value{Unknown: &Unknown{At: it.At, Construct: "the metadata " + key}}, true
	default:
		return Value{}, false
	}
	return Value{Text: propfunc.Escape(text)}, true
}
