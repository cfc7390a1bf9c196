package propfunc

import (
	"strings"
	"time"

	"github.com/dlclark/regexp2"

	"github.com/nugettask/nugettask/internal/base/memo"
)

// regexTimeLimit stops a pattern that backtracks without end.
const regexTimeLimit = 2 * time.Second

type regexKey struct {
	pattern string
	options regexp2.RegexOptions
}

// compiled is shared by all projects, which mostly repeat a few patterns.
var compiled memo.Map[regexKey, *regexp2.Regexp]

func (c *call) regex() Value {
	switch {
	case c.is("escape", 1):
		return strings.NewReplacer(`\\`, `\\`, `\]`, "]", `\}`, "}").Replace(regexp2.Escape(c.args[0])) // .NET leaves closing brackets alone.
	case c.is("replace", 3, 4):
		if re := c.compile(3); re != nil && c.replacementFits(re, c.args[2]) {
			replaced, err := re.Replace(c.args[0], c.args[2], -1, -1)
			c.checkTime(err)
			return replaced
		}
	case c.is("ismatch", 2, 3):
		return c.firstMatch(c.compile(2)) != nil
	case c.is("match", 2, 3):
		return match{c.firstMatch(c.compile(2))}
	case c.is("split", 2, 3):
		return c.splitAt(c.compile(2))
	}
	return c.unsupported()
}

func (c *call) compile(optionsAt int) *regexp2.Regexp {
	key := regexKey{pattern: c.args[1]}
	if len(key.pattern) > maxPatternSize || forcedRepeats(key.pattern) > maxParts {
		c.fail("the pattern is past the limit of %d KiB, or of %d repeats of a group", maxPatternSize>>10, maxParts)
		return nil
	}
	if optionsAt < len(c.args) {
		key.options = c.regexOptions(c.args[optionsAt])
	}
	re, err := compiled.Do(key, func() (*regexp2.Regexp, error) {
		re, err := regexp2.Compile(key.pattern, key.options)
		if err == nil {
			re.MatchTimeout = regexTimeLimit
		}
		return re, err
	})
	if err != nil {
		c.fail("%s", strings.Replace(err.Error(), "error parsing regexp", "the pattern is not valid", 1))
	}
	return re
}

func (c *call) regexOptions(text string) (options regexp2.RegexOptions) {
	known := map[string]regexp2.RegexOptions{
		"none": 0, "compiled": 0, "cultureinvariant": 0, "ignorecase": regexp2.IgnoreCase, "multiline": regexp2.Multiline,
		"singleline": regexp2.Singleline, "explicitcapture": regexp2.ExplicitCapture, "ignorepatternwhitespace": regexp2.IgnorePatternWhitespace,
	}
	for _, name := range strings.FieldsFunc(text, func(r rune) bool { return r == '|' || r == ',' }) {
		option, ok := known[enumValue(name)]
		if !ok {
			c.unsupported()
		}
		options |= option
	}
	return options
}

// checkTime leaves out the library's error, which quotes the whole input.
func (c *call) checkTime(err error) {
	if err != nil {
		c.tooSlow()
	}
}

func (c *call) tooSlow() { c.fail("the pattern took longer than the limit of %v", regexTimeLimit) }

func (c *call) firstMatch(re *regexp2.Regexp) *regexp2.Match {
	if re == nil {
		return nil
	}
	found, err := re.FindStringMatch(c.args[0])
	c.checkTime(err)
	return found
}

// splitAt keeps what groups capture, as .NET does.
func (c *call) splitAt(re *regexp2.Regexp) []string {
	var parts []string
	text, start, size := []rune(c.args[0]), 0, 0
	c.eachMatch(re, func(found *regexp2.Match) {
		parts, start = append(parts, string(text[start:found.Index])), found.Index+found.Length
		for _, captured := range found.Groups()[1:] {
			if size += captured.Length + 1; len(captured.Captures) > 0 && c.fits(size) {
				parts = append(parts, captured.String())
			}
		}
	})
	return append(parts, string(text[start:]))
}

// match, groups and group are nil inside when nothing matched.
type (
	match  struct{ found *regexp2.Match }
	groups struct{ found *regexp2.Match }
	group  struct{ found *regexp2.Group }
)

func (m match) whole() group {
	if m.found == nil {
		return group{}
	}
	return group{&m.found.Group}
}

func (m match) String() string { return m.whole().String() }

func (m match) member(c *call) Value {
	if c.reads("groups") {
		return groups(m)
	}
	return m.whole().member(c)
}

func (groups) String() string { return "System.Text.RegularExpressions.GroupCollection" }

func (g groups) member(c *call) Value {
	switch {
	case c.reads("count") && g.found == nil:
		return 1
	case c.reads("count"):
		return g.found.GroupCount()
	case !c.is("get_item", 1):
		return c.unsupported()
	case g.found == nil:
		return group{}
	}
	return group{g.found.GroupByName(c.args[0])} // MSBuild passes a number as a name too, so it finds no named group.
}

func (g group) String() string {
	if g.found == nil {
		return ""
	}
	return g.found.String()
}

func (g group) member(c *call) Value {
	switch {
	case c.reads("value"):
		return g.String()
	case c.reads("success"):
		return g.found != nil && len(g.found.Captures) > 0
	case c.reads("length"):
		return len(toUnits(g.String()))
	case c.reads("index") && g.found != nil:
		return g.found.Index
	}
	return c.unsupported()
}
