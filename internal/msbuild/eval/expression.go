package eval

import (
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// expression is text with $(...) and %(...) in it. Item lists stay text until properties have been expanded.
type expression struct {
	text  string
	parts []part // nil when text is all there is
}

type partKind uint8

const (
	literalPart partKind = iota
	propertyPart
	metadataPart
	callPart
	registryPart
	malformedPart
)

type part struct {
	kind     partKind
	text     string // the literal, or else the part as written
	name     name   // of a property or metadata
	itemType string // before the dot of %(Type.Name)
	call     *call
}

// call is a property function: a type or a property, and then members and indexes.
type call struct {
	typeName string
	receiver part
	members  []member
	dir      string // of the file that it stands in
}

type member struct {
	name       string // empty for an index
	args       []expression
	isCall     bool
	endsInNull bool // whether the last argument is null, which in args is empty
}

func (p *parser) expression(text string) expression {
	if !strings.Contains(text, "$(") && !strings.Contains(text, "%(") {
		return expression{text: text}
	}
	if p.references += strings.Count(text, "(") + strings.Count(text, ",") + strings.Count(text, "."); p.references > maxReferences {
		p.fail(diag.In(p.path), "", "The file's expressions have more parts than the limit of %d.", maxReferences)
		return expression{}
	}
	var parts []part
	var scan scanner
	start, listEnd := 0, 0
	for i := 0; i+1 < len(text); i++ {
		if text[i+1] != '(' {
			continue
		}
		var found part
		switch {
		case text[i] == '@' && i >= listEnd:
			listEnd = scan.closing(text, i+2) // %(...) in a transform belongs to that list's items.
		case text[i] == '%' && i >= listEnd:
			found = metadataReference(text[i:])
		case text[i] == '$':
			if end := scan.closing(text, i+2); end >= 0 {
				found = p.dollar(text[i : end+1])
			}
		}
		if found.text == "" {
			continue
		}
		if start < i {
			parts = append(parts, part{text: text[start:i]})
		}
		start = i + len(found.text)
		parts = append(parts, p.resolveThisFile(found))
		i = start - 1
	}
	if start < len(text) {
		parts = append(parts, part{text: text[start:]})
	}
	return expression{text: text, parts: parts}
}

// maxUnclosed is the number of unclosed brackets after which the rest of a text is taken as it stands. Each costs a search to the end.
const maxUnclosed = 32

// scanner finds the closing brackets of one text in linear time.
type scanner struct{ unclosed int }

func (s *scanner) closing(text string, from int) int {
	if s.unclosed == maxUnclosed {
		return -1
	}
	end := closingParenthesis(text, from)
	if end < 0 {
		s.unclosed++
	}
	return end
}

// closingParenthesis returns the index of the ) that closes a ( before from, or -1. It skips quoted text.
func closingParenthesis(text string, from int) int {
	depth := 1
	for i := from; i < len(text); i++ {
		switch c := text[i]; c {
		case '\'', '"', '`':
			length := strings.IndexByte(text[i+1:], c)
			if length < 0 {
				return -1
			}
			i += length + 1
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// metadataReference reads %(Name) or %(Type.Name) at the start of text. For anything else it returns the zero part.
func metadataReference(text string) part {
	end := 2 + strings.IndexAny(text[2:], "()")
	if text[end] != ')' {
		return part{}
	}
	itemType, key, qualified := strings.Cut(text[2:end], ".")
	if itemType, key = strings.TrimSpace(itemType), strings.TrimSpace(key); !qualified {
		itemType, key = "", itemType
	}
	if !isName(key) || qualified && !isName(itemType) {
		return part{}
	}
	return part{kind: metadataPart, text: text[:end+1], name: nameOf(key), itemType: itemType}
}

// dollar reads one whole $(...).
func (p *parser) dollar(text string) part {
	body := text[2 : len(text)-1]
	if len(body) > len("Registry:") && ordinal.HasPrefixFold(body, "Registry:") {
		return part{kind: registryPart, text: text}
	}
	if !strings.ContainsAny(body, ".[$") {
		return part{kind: propertyPart, text: text, name: nameOf(body)}
	}
	if p.nesting == maxNesting {
		return part{kind: malformedPart, text: text}
	}
	p.nesting++
	defer func() { p.nesting-- }()
	c, rest := &call{dir: filepath.Dir(p.path)}, strings.TrimSpace(body)
	if typeName, after, found := strings.Cut(rest, "]"); found && rest[0] == '[' {
		if after, found = strings.CutPrefix(strings.TrimSpace(after), "::"); !found {
			return part{kind: malformedPart, text: text}
		}
		c.typeName, rest = strings.TrimSpace(typeName[1:]), "."+after
	} else {
		length := nameLength(rest)
		c.receiver = p.resolveThisFile(part{kind: propertyPart, name: nameOf(rest[:length])})
		if rest = rest[length:]; length == 0 {
			return part{kind: malformedPart, text: text}
		}
	}
	for rest = strings.TrimSpace(rest); rest != ""; rest = strings.TrimSpace(rest) {
		m, after, ok := p.member(rest)
		if !ok {
			return part{kind: malformedPart, text: text}
		}
		c.members, rest = append(c.members, m), after
	}
	return part{kind: callPart, text: text, call: c}
}

// member reads .Name, .Name(arguments) or [index].
func (p *parser) member(text string) (m member, rest string, ok bool) {
	if text[0] == '[' {
		index, after, found := strings.Cut(text[1:], "]")
		m.args = p.arguments(splitArguments(index))
		return m, after, found && len(m.args) == 1
	}
	rest = strings.TrimSpace(text[1:])
	length := nameLength(rest)
	if text[0] != '.' || length == 0 {
		return m, "", false
	}
	m.name, rest = rest[:length], strings.TrimSpace(rest[length:])
	if !strings.HasPrefix(rest, "(") {
		return m, rest, true
	}
	end := closingParenthesis(rest, 1)
	if end < 0 {
		return m, "", false
	}
	written := splitArguments(rest[1:end])
	m.isCall, m.args, m.endsInNull = true, p.arguments(written), len(written) > 0 && isNull(written[len(written)-1])
	return m, rest[end+1:], true
}

func (p *parser) arguments(written []string) []expression {
	var args []expression
	for _, arg := range written {
		args = append(args, p.expression(unquote(arg)))
	}
	return args
}

// splitArguments splits at the commas outside quotes and $(...).
func splitArguments(text string) []string {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	var args []string
	var scan scanner
	start := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\'' || c == '"' || c == '`':
			i += strings.IndexByte(text[i+1:], c) + 1
		case c == '$' && strings.HasPrefix(text[i+1:], "("):
			i = max(i, scan.closing(text, i+2))
		case c == ',':
			args, start = append(args, text[start:i]), i+1
		}
	}
	return append(args, text[start:])
}

func isNull(arg string) bool { return strings.EqualFold(strings.TrimSpace(arg), "null") }

func unquote(arg string) string {
	if arg = strings.TrimSpace(arg); isNull(arg) {
		return ""
	}
	if len(arg) >= 2 && strings.IndexByte("'\"`", arg[0]) >= 0 && arg[len(arg)-1] == arg[0] {
		return strings.Trim(arg, arg[:1])
	}
	return arg
}

// resolveThisFile replaces the MSBuildThisFile properties, which depend only on the file that names them.
func (p *parser) resolveThisFile(found part) part {
	const prefix = "MSBuildThisFile"
	property := found.name.text
	if found.kind != propertyPart || !ordinal.HasPrefixFold(property, prefix) {
		return found
	}
	var value string
	switch strings.ToLower(property[len(prefix):]) {
	case "":
		value = filepath.Base(p.path)
	case "name":
		value = filesearch.Stem(p.path)
	case "extension":
		value = filepath.Ext(p.path)
	case "fullpath":
		value = p.path
	case "directory":
		value = withSlash(filepath.Dir(p.path))
	case "directorynoroot":
		value = withSlash(withoutRoot(filepath.Dir(p.path)))
	default:
		return found
	}
	return part{text: propfunc.Escape(value)}
}
