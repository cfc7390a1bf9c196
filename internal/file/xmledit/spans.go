package xmledit

import (
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// The text has been parsed, so what is searched for here is known to be there.

const space = " \t\r\n"

func isBlank(text string) bool { return strings.Trim(text, space) == "" }

func (d *Document) offset(at diag.Position) int {
	offset := d.lines[at.Line-1]
	for range at.Column - 1 {
		_, size := utf8.DecodeRuneInString(d.text[offset:])
		offset += size
	}
	return offset
}

// quoted returns the inside of the first quotes after an offset.
func (d *Document) quoted(from int) span {
	open := from + strings.IndexAny(d.text[from:], `"'`)
	return span{open + 1, open + 1 + strings.IndexByte(d.text[open+1:], d.text[open])}
}

// innerSpan is what stands between an element's tags. For <e/> it is empty, and after the tag.
func (d *Document) innerSpan(e *xmlfile.Element) span {
	at := d.offset(e.Position)
	for {
		if at += strings.IndexAny(d.text[at:], `"'>`); d.text[at] == '>' {
			return span{at + 1, at + 1 + len(e.InnerXML())}
		}
		at = d.quoted(at).end + 1
	}
}

func (d *Document) isSelfClosing(inner span) bool { return d.text[inner.start-2] == '/' }

func (d *Document) outerSpan(e *xmlfile.Element) span {
	inner := d.innerSpan(e)
	if d.isSelfClosing(inner) {
		return span{d.offset(e.Position), inner.end}
	}
	return span{d.offset(e.Position), inner.end + strings.IndexByte(d.text[inner.end:], '>') + 1}
}

func (d *Document) valueSpan(v Value) span {
	if v.Attr != "" {
		return d.quoted(d.offset(v.Position()))
	}
	// The text runs from its first character to its last, comments and white space aside.
	inner := d.innerSpan(v.Element)
	at := span{inner.end, inner.end}
	for i := inner.start; i < inner.end; {
		rest, length, counts := d.text[i:inner.end], 1, !strings.Contains(space, d.text[i:i+1])
		if inside, ok := strings.CutPrefix(rest, "<!--"); ok {
			length, counts = len("<!---->")+strings.Index(inside, "-->"), false
		} else if strings.HasPrefix(rest, "<?") {
			length, counts = strings.Index(rest, "?>")+len("?>"), false
		} else if strings.HasPrefix(rest, "<![CDATA[") {
			length = strings.Index(rest, "]]>") + len("]]>")
		}
		if i += length; counts {
			at = span{min(at.start, i-length), i}
		}
	}
	return at
}

// indent returns the white space between the start of a line and an offset, and false if there is more.
func (d *Document) indent(offset int) (string, bool) {
	before := strings.TrimRight(d.text[:offset], " \t")
	return d.text[len(before):offset], strings.HasSuffix(before, "\n") || strings.HasSuffix(before, "\r")
}

// extent returns the whole lines of an element that is alone on them, and otherwise just the element.
func (d *Document) extent(e *xmlfile.Element) (at span, isAlone bool) {
	at = d.outerSpan(e)
	indent, startsLine := d.indent(at.start)
	after := strings.TrimLeft(d.text[at.end:], " \t")
	if end := lineEnd(after); startsLine && end != "" {
		return span{at.start - len(indent), len(d.text) - len(after) + len(end)}, true
	}
	return at, false
}

// afterComment returns the end of the line if only a comment stands between it and an offset, and otherwise the offset.
func (d *Document) afterComment(offset int) int {
	if comment, ok := strings.CutPrefix(strings.TrimLeft(d.text[offset:], " \t"), "<!--"); ok {
		_, after, _ := strings.Cut(comment, "-->")
		if after = strings.TrimLeft(after, " \t"); lineEnd(after) != "" {
			return len(d.text) - len(after)
		}
	}
	return offset
}

// emptyLineBefore returns the line before an element that starts its own, if that holds only white space.
func (d *Document) emptyLineBefore(e *xmlfile.Element) (at span, ok bool) {
	start := d.offset(e.Position)
	own, startsLine := d.indent(start)
	if !startsLine {
		return at, false
	}
	at.end = start - len(own)
	lineEnd := at.end - len(d.lineEndBefore(at.end))
	blanks, isEmpty := d.indent(lineEnd)
	at.start = lineEnd - len(blanks)
	return at, isEmpty
}

// lineEnd returns the line end with which text starts, if any.
func lineEnd(text string) string {
	for _, end := range [...]string{"\r\n", "\n", "\r"} {
		if strings.HasPrefix(text, end) {
			return end
		}
	}
	return ""
}

// lineEndBefore returns the end of the line before an offset, so that a file with both kinds gets that of the place.
func (d *Document) lineEndBefore(offset int) string {
	last := strings.LastIndexAny(d.text[:offset], "\r\n")
	if last > 0 && d.text[last-1:last+1] == "\r\n" {
		last--
	}
	return lineEnd(d.text[max(last, 0):])
}
