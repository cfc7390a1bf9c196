package xmlfile

import (
	"bytes"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
)

// Limits, far above real use.
const (
	MaxSize  = 32 << 20
	MaxDepth = 256
	maxNodes = 1 << 20 // elements and attributes
	maxAttrs = 1 << 10 // of one element
)

// Parse reads a document, and returns its root. An error is a *diag.Diagnostic without a code; path is for positions.
func Parse(path string, data []byte) (*Element, error) {
	text, err := Decode(path, data)
	if err != nil {
		return nil, err
	}
	return ParseText(path, text)
}

// Decode returns a document's text, from whatever encoding its first bytes or its declaration name.
func Decode(path string, data []byte) (string, error) {
	if len(data) > MaxSize {
		return "", diag.Errorf(diag.In(path), "", "the file is larger than the limit of %d MiB for XML.", MaxSize>>20)
	}
	return textfile.DecodeDeclared(path, data, declaredEncoding(data))
}

func declaredEncoding(data []byte) string {
	if !bytes.HasPrefix(data, []byte("<?xml")) {
		return ""
	}
	declaration, _, _ := bytes.Cut(data, []byte("?>"))
	_, rest, _ := bytes.Cut(declaration, []byte("encoding"))
	rest = bytes.TrimLeft(rest, " \t\r\n=")
	if len(rest) == 0 {
		return ""
	}
	name, _, _ := bytes.Cut(rest[1:], rest[:1])
	return string(name)
}

// ParseText is Parse for text that is already decoded.
func ParseText(path, text string) (*Element, error) {
	p := parser{path: path, text: text, line: 1, column: 1}
	root, err := p.document()
	if err != nil {
		if conflict := textfile.MergeConflict(path, text); conflict != nil {
			return nil, conflict
		}
	}
	return root, err
}

type parser struct {
	path, text string
	at         int
	nodes      int

	// Positions are asked for in order, so lines are counted once.
	counted, line, column int

	namespaces []namespace
	// Children and attributes gather here, so that each element's are allocated once.
	children []*Element
	attrs    []Attr
	spare    []Element
}

type namespace struct{ prefix, uri string }

func (p *parser) position(offset int) diag.Position {
	passed := p.text[p.counted:offset]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		p.line, p.column, passed = p.line+strings.Count(passed, "\n"), 1, passed[last+1:]
	}
	p.column, p.counted = p.column+utf8.RuneCountInString(passed), offset
	return diag.Position{File: p.path, Line: p.line, Column: p.column}
}

func (p *parser) fail(format string, args ...any) error {
	return diag.Errorf(textfile.PositionAt(p.path, p.text, p.at), "", "invalid XML: "+format+".", args...)
}

func (p *parser) sees(prefix string) bool { return strings.HasPrefix(p.text[p.at:], prefix) }

func (p *parser) take(prefix string) bool {
	found := p.sees(prefix)
	if found {
		p.at += len(prefix)
	}
	return found
}

func (p *parser) skipSpace() bool {
	start := p.at
	for p.at < len(p.text) && (p.text[p.at] == ' ' || p.text[p.at] == '\n' || p.text[p.at] == '\r' || p.text[p.at] == '\t') {
		p.at++
	}
	return p.at > start
}

// until returns the text before end, and moves past end.
func (p *parser) until(end, what string) (string, error) {
	length := strings.Index(p.text[p.at:], end)
	if length < 0 {
		return "", p.fail("%s is not closed with %s", what, end)
	}
	p.at += length + len(end)
	return p.text[p.at-len(end)-length : p.at-len(end)], nil
}

func (p *parser) document() (root *Element, err error) {
	for p.skipSpace(); p.at < len(p.text) && err == nil; p.skipSpace() {
		switch {
		case p.sees("<!--"), p.sees("<?"):
			err = p.skipRemark()
		case root == nil && p.take("<!DOCTYPE"):
			err = p.skipDoctype()
		case root == nil && p.sees("<"):
			root, err = p.element(1)
		default:
			err = p.fail("there is content outside the root element")
		}
	}
	if err == nil && root == nil {
		err = p.fail("there is no root element")
	}
	if err != nil {
		return nil, err
	}
	return root, nil
}

func (p *parser) skipRemark() (err error) {
	if p.take("<!--") {
		_, err = p.until("-->", "a comment")
	} else {
		_, err = p.until("?>", "a processing instruction")
	}
	return err
}

func (p *parser) skipDoctype() (err error) {
	for depth := 1; depth > 0 && err == nil; {
		switch {
		case p.at == len(p.text):
			err = p.fail("the DOCTYPE is not closed")
		case p.sees("<!--"):
			err = p.skipRemark()
		case p.take(`"`), p.take("'"):
			_, err = p.until(p.text[p.at-1:p.at], "a quoted value")
		case p.take("<"):
			depth++
		case p.take(">"):
			depth--
		default:
			p.at++
		}
	}
	return err
}

func (p *parser) name() (string, error) {
	start := p.at
	for p.at < len(p.text) {
		r, size := utf8.DecodeRuneInString(p.text[p.at:])
		starts := 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r == ':' || r >= utf8.RuneSelf && unicode.IsLetter(r)
		continues := '0' <= r && r <= '9' || r == '.' || r == '-' || r >= utf8.RuneSelf && unicode.In(r, unicode.Mark, unicode.Digit)
		if !starts && (p.at == start || !continues) {
			break
		}
		p.at += size
	}
	if p.at == start {
		return "", p.fail("a name should start here")
	}
	if p.nodes++; p.nodes > maxNodes {
		return "", p.fail("the limit of %d tags and attributes is passed", maxNodes)
	}
	return p.text[start:p.at], nil
}

func (p *parser) element(depth int) (*Element, error) {
	if depth > MaxDepth {
		return nil, p.fail("elements are nested deeper than the limit of %d", MaxDepth)
	}
	if len(p.spare) == 0 {
		p.spare = make([]Element, min(8+p.nodes/2, 256))
	}
	e := &p.spare[0]
	p.spare, e.Position = p.spare[1:], p.position(p.at)
	p.at++
	tag, err := p.name()
	if err != nil {
		return nil, err
	}
	outer := len(p.namespaces)
	if err := p.attributes(e); err != nil {
		return nil, err
	}
	if err := p.qualify(e, tag); err != nil {
		return nil, err
	}
	if !p.take("/>") {
		p.at++
		err = p.content(e, tag, depth)
	}
	p.namespaces = p.namespaces[:outer]
	return e, err
}

func (p *parser) qualify(e *Element, tag string) error {
	prefix := ""
	if e.Name = tag; strings.Contains(tag, ":") {
		prefix, e.Name, _ = strings.Cut(tag, ":")
	}
	for i := len(p.namespaces) - 1; i >= 0; i-- {
		if p.namespaces[i].prefix == prefix {
			e.Space = p.namespaces[i].uri
			return nil
		}
	}
	if prefix != "" {
		return p.fail("the prefix %q is not declared", prefix)
	}
	return nil
}

// attributes stops at > or />.
func (p *parser) attributes(e *Element) error {
	p.attrs = p.attrs[:0]
	for spaced := p.skipSpace(); !p.sees(">") && !p.sees("/>"); spaced = p.skipSpace() {
		if !spaced {
			return p.fail("a space, > or /> should come here")
		}
		attr, err := p.attribute()
		if err != nil {
			return err
		}
		if prefix, ok := strings.CutPrefix(attr.Name, "xmlns"); ok && (prefix == "" || prefix[0] == ':') {
			p.namespaces = append(p.namespaces, namespace{strings.TrimPrefix(prefix, ":"), attr.Value})
		} else {
			p.attrs = append(p.attrs, attr)
		}
		if len(p.attrs)+len(p.namespaces) > maxAttrs {
			return p.fail("an element has more than the limit of %d attributes", maxAttrs)
		}
	}
	e.Attrs = append(e.Attrs, p.attrs...)
	return nil
}

func (p *parser) attribute() (attr Attr, err error) {
	at := p.position(p.at)
	attr.Line, attr.Column = at.Line, at.Column
	if attr.Name, err = p.name(); err != nil {
		return attr, err
	}
	for _, earlier := range p.attrs {
		if earlier.Name == attr.Name {
			return attr, p.fail("the attribute %s is given twice", attr.Name)
		}
	}
	p.skipSpace()
	hasSign := p.take("=")
	p.skipSpace()
	if !hasSign || !p.take(`"`) && !p.take("'") {
		return attr, p.fail("the attribute %s needs = and a quoted value", attr.Name)
	}
	quote := p.text[p.at-1]
	if attr.Value, err = p.characters(quote); err == nil && !p.take(string(quote)) {
		err = p.fail("the value of %s is not closed, or has a < that should be &lt;", attr.Name)
	}
	return attr, err
}

func (p *parser) content(e *Element, tag string, depth int) error {
	start, first, into := p.at, len(p.children), &e.text
	var pieces []string // only text that comments or CDATA split needs joining
	for {
		text, err := p.characters('<')
		switch {
		case err != nil:
		case p.at == len(p.text):
			err = p.fail("<%s> of line %d is not closed", tag, e.Position.Line)
		case p.sees("<!--"), p.sees("<?"):
			pieces, err = append(pieces, text), p.skipRemark()
		case p.take("<![CDATA["):
			var data string
			data, err = p.until("]]>", "a CDATA section")
			pieces = append(pieces, text, strings.ReplaceAll(data, "\r\n", "\n"))
		default:
			if *into = text; len(pieces) > 0 {
				*into, pieces = strings.Join(append(pieces, text), ""), pieces[:0]
			}
			if p.sees("</") {
				e.inner = p.text[start:p.at]
				e.Children, p.children = append(e.Children, p.children[first:]...), p.children[:first]
				return p.endTag(e, tag)
			}
			var child *Element
			if child, err = p.element(depth + 1); err == nil {
				p.children, into = append(p.children, child), &child.tail
			}
		}
		if err != nil {
			return err
		}
	}
}

func (p *parser) endTag(e *Element, tag string) error {
	start := p.at
	p.at += len("</")
	matches := p.take(tag)
	if p.skipSpace(); matches && p.take(">") {
		return nil
	}
	p.at = start
	return p.fail("this end tag does not match <%s> of line %d", tag, e.Position.Line)
}

// characters reads text up to end or <. In an attribute, end is its quote, and white space becomes spaces.
func (p *parser) characters(end byte) (string, error) {
	var changed []byte
	start := p.at
	for p.at < len(p.text) {
		c := p.text[p.at]
		if c == end || c == '<' {
			break
		}
		if c >= ' ' && c != '&' || end == '<' && (c == '\n' || c == '\t') {
			p.at++
			continue
		}
		changed = append(changed, p.text[start:p.at]...)
		r, err := p.special(end != '<')
		if err != nil {
			return "", err
		}
		changed, start = utf8.AppendRune(changed, r), p.at
	}
	if changed == nil {
		return p.text[start:p.at], nil
	}
	return string(append(changed, p.text[start:p.at]...)), nil
}

// special reads a reference or a control character.
func (p *parser) special(inAttribute bool) (rune, error) {
	switch {
	case p.sees("&"):
		return p.reference()
	case !p.take("\r\n") && !p.take("\r") && !p.take("\n") && !p.take("\t"):
		return 0, p.fail("the character 0x%02X is not allowed", p.text[p.at])
	case inAttribute:
		return ' ', nil
	}
	return '\n', nil
}

func (p *parser) reference() (rune, error) {
	for i, name := range [...]string{"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"} {
		if p.take(name) {
			return rune(`&<>"'`[i]), nil
		}
	}
	name, _, closed := strings.Cut(p.text[p.at:min(p.at+32, len(p.text))], ";")
	digits, isNumber := strings.CutPrefix(name, "&#")
	base := 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	if !closed || !isNumber || err != nil || !IsChar(rune(code)) {
		return 0, p.fail("& starts no known reference here; write &amp; for the character itself")
	}
	p.at += len(name) + 1
	return rune(code), nil
}
