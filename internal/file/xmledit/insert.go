package xmledit

import (
	"strings"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// Node is a new element. It has text or children.
type Node struct {
	Name     string
	Attrs    []string // names and values in turn
	Text     string
	Children []Node
	// Spaced puts an empty line before it.
	Spaced bool
}

// layout is how new elements are written. The zero layout puts them on one line.
type layout struct{ indent, step, end string }

// InsertBefore adds elements before e, which may be removed.
func (d *Document) InsertBefore(e *xmlfile.Element, nodes ...Node) {
	start := d.offset(e.Position)
	l := d.layoutAt(e)
	d.insert(d.parents[e], start-len(l.indent), l.render(nodes))
}

// InsertAfter adds elements after e, which may be removed. A comment that ends e's line stays there.
func (d *Document) InsertAfter(e *xmlfile.Element, nodes ...Node) {
	at, isAlone := d.extent(e)
	l := d.layoutAt(e)
	text := l.render(nodes)
	if !isAlone && len(nodes) > 0 {
		at.end, text = d.afterComment(at.end), l.end+strings.TrimSuffix(text, l.end)
	}
	d.insert(d.parents[e], at.end, text)
}

// Append adds elements after the last child of parent.
func (d *Document) Append(parent *xmlfile.Element, nodes ...Node) {
	if len(parent.Children) > 0 {
		d.InsertAfter(parent.Children[len(parent.Children)-1], nodes...)
		return
	}
	inner, outer := d.innerSpan(parent), d.layoutAt(parent)
	if closing, startsLine := d.indent(inner.end); startsLine && inner.end > inner.start {
		l := layout{closing + d.step(), d.step(), d.lineEndBefore(inner.end)}
		d.insert(parent, inner.end-len(closing), l.render(nodes))
		return
	}
	text := outer.end + outer.deeper().render(nodes) + outer.indent
	if d.isSelfClosing(inner) {
		open := strings.TrimRight(d.text[:inner.start-len("/>")], space)
		tag := d.text[d.offset(parent.Position)+1:]
		tag = tag[:strings.IndexAny(tag, space+"/")]
		d.grown[parent], d.edits = true, append(d.edits, edit{span{len(open), inner.end}, ">" + text + "</" + tag + ">"})
		return
	}
	d.insert(parent, inner.end, text)
}

// AddAttr gives an element that has attributes one more, in the quotes of its last.
func (d *Document) AddAttr(e *xmlfile.Element, name, value string) {
	last := Value{e, e.Attrs[len(e.Attrs)-1].Name}
	at := d.valueSpan(last)
	quote := d.text[at.end : at.end+1]
	d.insert(e, at.end+1, " "+name+"="+quote+d.escape(last, at, value)+quote)
}

func (d *Document) insert(parent *xmlfile.Element, at int, text string) {
	if text != "" {
		d.grown[parent], d.edits = true, append(d.edits, edit{span{at, at}, text})
	}
}

func (d *Document) layoutAt(e *xmlfile.Element) layout {
	start := d.offset(e.Position)
	if indent, startsLine := d.indent(start); startsLine {
		return layout{indent, d.step(), d.lineEndBefore(start)}
	}
	return layout{}
}

// step returns what the file indents by.
func (d *Document) step() string {
	for e := range d.Elements() {
		if parent := d.parents[e]; parent != nil {
			outer, _ := d.indent(d.offset(parent.Position))
			if own, startsLine := d.indent(d.offset(e.Position)); startsLine {
				return strings.TrimPrefix(own, outer)
			}
		}
	}
	return "  "
}

func (l layout) deeper() layout { return layout{l.indent + l.step, l.step, l.end} }

func (l layout) render(nodes []Node) string {
	var out strings.Builder
	for _, n := range nodes {
		if n.Spaced {
			out.WriteString(l.end)
		}
		out.WriteString(l.indent + "<" + n.Name)
		for i := 0; i < len(n.Attrs); i += 2 {
			out.WriteString(" " + n.Attrs[i] + `="` + xmlfile.EscapeAttr(n.Attrs[i+1]) + `"`)
		}
		switch {
		case len(n.Children) > 0:
			out.WriteString(">" + l.end + l.deeper().render(n.Children) + l.indent + "</" + n.Name + ">")
		case n.Text != "":
			out.WriteString(">" + xmlfile.EscapeText(n.Text) + "</" + n.Name + ">")
		default:
			out.WriteString(" />")
		}
		out.WriteString(l.end)
	}
	return out.String()
}
