package tokens

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// context is the kind of place in an XML document.
type context uint8

const (
	inText context = iota
	inTag
	inAttribute
	inCDATA
	inComment // or in a processing instruction
)

// lexer knows just enough XML to tell the context at an offset.
type lexer struct {
	offset  int
	context context
	closer  string // what ends an attribute, a CDATA section or a comment
}

func (l *lexer) advance(text string, to int) {
	for l.offset < to {
		l.offset += l.step(text[l.offset:])
	}
}

// step returns how many bytes it took.
func (l *lexer) step(rest string) int {
	switch l.context {
	case inText:
		return l.open(rest)
	case inTag:
		switch rest[0] {
		case '>':
			l.context = inText
		case '"', '\'':
			l.context, l.closer = inAttribute, rest[:1]
		}
	default:
		if !strings.HasPrefix(rest, l.closer) {
			return 1
		}
		if l.context == inAttribute {
			l.context = inTag
		} else {
			l.context = inText
		}
		return len(l.closer)
	}
	return 1
}

func (l *lexer) open(rest string) int {
	for _, construct := range [...]struct {
		opener, closer string
		context        context
	}{{"<!--", "-->", inComment}, {"<![CDATA[", "]]>", inCDATA}, {"<?", "?>", inComment}, {"<", "", inTag}} {
		if strings.HasPrefix(rest, construct.opener) {
			l.context, l.closer = construct.context, construct.closer
			return len(construct.opener)
		}
	}
	return 1
}

// fit returns value as it must be written in the lexer's context.
func (l *lexer) fit(value string) (string, error) {
	if !utf8.ValidString(value) {
		return "", errors.New("is not valid UTF-8")
	}
	for _, r := range value {
		if !xmlfile.IsChar(r) {
			return "", fmt.Errorf("has the character %U, which XML cannot hold", r)
		}
	}
	switch l.context {
	case inCDATA:
		// A section of its own, so that the value cannot help the text around it to spell ]]>.
		return "]]><![CDATA[" + strings.ReplaceAll(value, "]]>", "]]]]><![CDATA[>") + "]]><![CDATA[", nil
	case inAttribute:
		if strings.Contains(value, "<") || !wellFormed("<a>"+value+"</a>") {
			value = escape(value)
		}
		return strings.NewReplacer(`"`, "&quot;", "'", "&apos;").Replace(value), nil
	case inTag:
		if strings.Contains(value, "<") || !wellFormed("<a "+value+" />") && !wellFormed("<a"+value+" />") {
			return "", errors.New("stands inside a tag, where it must be a name or whole attributes")
		}
	case inText:
		if !wellFormed("<a>" + value + "</a>") {
			return escape(value), nil
		}
	}
	return value, nil
}

// escape leaves line ends alone, so that the parser normalizes them as it does in markup.
func escape(value string) string {
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(value)
}

func wellFormed(document string) bool {
	_, err := xmlfile.ParseText("", document)
	return err == nil
}
