package xmlfile

import (
	"strings"
	"sync"
)

var (
	textEscaper = sync.OnceValue(func() *strings.Replacer {
		return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	})
	attrEscaper = sync.OnceValue(func() *strings.Replacer {
		return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\r", "&#xD;", "\n", "&#xA;", "\t", "&#x9;")
	})
)

// EscapeText makes text safe between tags.
func EscapeText(text string) string { return textEscaper().Replace(text) }

// EscapeAttr makes text safe in an attribute between double quotes.
func EscapeAttr(text string) string { return attrEscaper().Replace(text) }

// IsChar reports whether XML can hold r at all.
func IsChar(r rune) bool {
	return r >= 0x20 && r <= 0xD7FF || r == '\t' || r == '\n' || r == '\r' ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= 0x10FFFF
}
