package propfunc

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// maxPadding keeps one call from filling memory.
const maxPadding = 1 << 20

// units is text as .NET counts it.
type units []uint16

func toUnits(text string) units { return utf16.Encode([]rune(text)) }
func (u units) String() string  { return string(utf16.Decode(u)) }

func (c *call) stringMember(s string) Value {
	if order, ok := c.compareNumbers(s); ok && c.name == "equals" {
		return order == 0
	} else if ok {
		return order
	}
	switch c.name {
	case "contains", "startswith", "endswith", "equals", "indexof", "lastindexof", "indexofany", "lastindexofany":
		return c.search(s)
	case "trim", "trimstart", "trimend":
		return c.trim(s)
	case "substring", "remove", "insert", "padleft", "padright", "get_item", "get_chars":
		return c.slice(toUnits(s))
	case "replace":
		return c.replace(s)
	case "split":
		return c.split(s)
	}
	switch {
	case c.reads("length"):
		return len(toUnits(s))
	case c.is("tolower", 0), c.is("tolowerinvariant", 0):
		return strings.ToLower(s)
	case c.is("toupper", 0), c.is("toupperinvariant", 0):
		return strings.ToUpper(s)
	case c.is("tostring", 0), c.is("clone", 0):
		return s
	case c.is("compareto", 1):
		return ordinal.CompareCulture(s, c.args[0])
	case c.is("tochararray", 0):
		if !c.fitsParts(len(s)) {
			return nil
		}
		return strings.Split(s, "")
	case c.among("tolower toupper tostring tochararray gethashcode gettype gettypecode getenumerator normalize isnormalized replacelineendings"):
		return c.unsupported()
	}
	return c.fail("a string has no such member")
}

// compareNumbers is what MSBuild makes of Equals and CompareTo when both texts are numbers.
func (c *call) compareNumbers(s string) (order int, ok bool) {
	if !c.is("equals", 1) && !c.is("compareto", 1) {
		return 0, false
	}
	x, errX := strconv.ParseFloat(s, 64)
	y, errY := strconv.ParseFloat(c.args[0], 64)
	return cmp.Compare(x, y), errX == nil && errY == nil
}

func (c *call) search(s string) Value {
	if len(c.args) == 0 {
		return c.fail("it needs an argument")
	}
	sought := c.args[0]
	if c.takeComparison(1) {
		s, sought = strings.ToUpper(s), strings.ToUpper(sought)
	}
	switch {
	case c.is("contains", 1):
		return strings.Contains(s, sought)
	case c.is("startswith", 1):
		return strings.HasPrefix(s, sought)
	case c.is("endswith", 1):
		return strings.HasSuffix(s, sought)
	case c.is("equals", 1):
		return s == sought
	case !strings.Contains(c.name, "indexof") || len(c.args) > 2:
		return c.unsupported()
	}
	backwards, skipped := strings.HasPrefix(c.name, "last"), 0
	if all := toUnits(s); len(c.args) == 2 && backwards {
		s = all[:min(c.within(1, len(all))+1, len(all))].String()
	} else if len(c.args) == 2 {
		skipped = c.within(1, len(all))
		s = all[skipped:].String()
	}
	find := map[string]func(s, sought string) int{
		"indexof": strings.Index, "lastindexof": strings.LastIndex, "indexofany": strings.IndexAny, "lastindexofany": strings.LastIndexAny,
	}[c.name]
	if at := find(s, sought); at >= 0 {
		return skipped + len(toUnits(s[:at]))
	}
	return -1
}

func (c *call) trim(s string) Value {
	goes := unicode.IsSpace
	if set := strings.Join(c.args, ""); set != "" {
		goes = func(r rune) bool { return strings.ContainsRune(set, r) }
	}
	if c.name != "trimend" {
		s = strings.TrimLeftFunc(s, goes)
	}
	if c.name != "trimstart" {
		s = strings.TrimRightFunc(s, goes)
	}
	return s
}

func (c *call) slice(s units) Value {
	switch {
	case c.is("substring", 1, 2), c.is("remove", 1, 2):
		start, end := c.within(0, len(s)), len(s)
		if len(c.args) == 2 {
			end = start + c.within(1, len(s)-start)
		}
		if c.name == "remove" {
			return slices.Delete(s, start, end).String()
		}
		return s[start:end].String()
	case c.is("insert", 2):
		return slices.Insert(s, c.within(0, len(s)), toUnits(c.args[1])...).String()
	case c.is("padleft", 1, 2), c.is("padright", 1, 2):
		filler, count := append(c.args, " ")[1], max(c.within(0, maxPadding)-len(s), 0)
		if !c.fits(len(filler) * count) {
			return nil
		}
		padding := strings.Repeat(filler, count)
		if c.name == "padleft" {
			return padding + s.String()
		}
		return s.String() + padding
	case c.is("get_item", 1), c.is("get_chars", 1):
		if at := c.within(0, len(s)-1); c.err == nil {
			return s[at : at+1].String()
		}
	}
	return c.fail("it does not take %d arguments", len(c.args))
}

func (c *call) replace(s string) Value {
	ignoreCase := c.takeComparison(2)
	switch {
	case len(c.args) != 2:
		return c.unsupported()
	case c.args[0] == "":
		return c.fail("the text to replace is empty")
	case !ignoreCase && c.fits(len(s)+strings.Count(s, c.args[0])*(len(c.args[1])-len(c.args[0]))):
		return strings.ReplaceAll(s, c.args[0], c.args[1])
	}
	var out strings.Builder
	for s != "" && c.fits(out.Len()) {
		if ordinal.HasPrefixFold(s, c.args[0]) {
			out.WriteString(c.args[1])
			s = s[len(c.args[0]):]
		} else {
			out.WriteByte(s[0])
			s = s[1:]
		}
	}
	return out.String()
}

func (c *call) split(s string) Value {
	if len(c.args) == 2 && strings.Contains(c.args[1], "StringSplitOptions") {
		return c.splitWithOptions(s)
	}
	// MSBuild reads one argument as a set of characters, and several as one character each.
	if len(c.args) > 1 && slices.ContainsFunc(c.args, func(arg string) bool { return len(arg) != 1 || unicode.IsDigit(rune(arg[0])) }) {
		return c.unsupported()
	}
	separators := cmp.Or(strings.Join(c.args, ""), " \t\r\n")
	var parts []string
	start := 0
	for i, r := range s {
		if strings.ContainsRune(separators, r) && c.fitsParts(len(parts)) {
			_, size := utf8.DecodeRuneInString(s[i:])
			parts, start = append(parts, s[start:i]), i+size
		}
	}
	return append(parts, s[start:])
}

func (c *call) splitWithOptions(s string) Value {
	if len(c.args[0]) != 1 {
		return c.unsupported()
	}
	if !c.fitsParts(strings.Count(s, c.args[0])) {
		return nil
	}
	parts := strings.Split(s, c.args[0])
	if strings.Contains(c.args[1], "TrimEntries") {
		for i := range parts {
			parts[i] = strings.TrimSpace(parts[i])
		}
	}
	if strings.Contains(c.args[1], "RemoveEmptyEntries") {
		parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	}
	return parts
}

func (c *call) listMember(list []string) Value {
	switch {
	case c.reads("length"), c.reads("count"):
		return len(list)
	case c.is("get_item", 1), c.is("getvalue", 1):
		if at := c.within(0, len(list)-1); c.err == nil {
			return list[at]
		}
	}
	return c.unsupported()
}

func (c *call) stringStatic() Value {
	switch {
	case c.reads("empty"):
		return ""
	case c.is("isnullorempty", 1):
		return c.args[0] == ""
	case c.is("isnullorwhitespace", 1):
		return strings.TrimSpace(c.args[0]) == ""
	case c.is("copy", 1), c.is("new", 0, 1), c.name == "concat":
		return strings.Join(c.args, "")
	case c.name == "join" && len(c.args) > 0: // A list, as from Split, arrives as one argument for each part.
		if !c.fits(len(c.args[0]) * (len(c.args) - 2)) {
			return nil
		}
		return strings.Join(c.args[1:], c.args[0])
	case c.name == "format" && len(c.args) > 0:
		return c.format(c.args[0], c.args[1:])
	case c.is("equals", 2, 3):
		s := c.args[0]
		c.args = c.args[1:]
		return c.search(s)
	case c.is("compare", 2):
		return ordinal.CompareCulture(c.args[0], c.args[1])
	}
	return c.unsupported()
}

func (c *call) format(pattern string, values []string) Value {
	var out strings.Builder
	for i := 0; i < len(pattern) && c.fits(out.Len()); i++ {
		if strings.HasPrefix(pattern[i:], "{{") || strings.HasPrefix(pattern[i:], "}}") {
			i++
		} else if pattern[i] == '{' {
			hole, _, closed := strings.Cut(pattern[i+1:], "}")
			n, err := strconv.Atoi(hole)
			if !closed || err != nil || n < 0 || n >= len(values) {
				return c.unsupported()
			}
			out.WriteString(values[n])
			i += len(hole) + 1
			continue
		}
		out.WriteByte(pattern[i])
	}
	return out.String()
}

func (c *call) char() Value {
	if c.is("convertfromutf32", 1) {
		return string(rune(c.within(0, unicode.MaxRune)))
	}
	test := map[string]func(rune) bool{
		"isdigit": unicode.IsDigit, "isletter": unicode.IsLetter, "isnumber": unicode.IsNumber,
		"isupper": unicode.IsUpper, "islower": unicode.IsLower, "iswhitespace": unicode.IsSpace,
		"isletterordigit": func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) },
	}[c.name]
	if test == nil || !c.is(c.name, 1, 2) {
		return c.unsupported()
	}
	text, at := toUnits(c.args[0]), 0
	if len(c.args) == 2 {
		at = c.within(1, len(text)-1)
	} else if len(text) != 1 {
		c.fail("%q is not one character", c.args[0])
	}
	return c.err == nil && test(rune(text[at]))
}
