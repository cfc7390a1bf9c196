package propfunc

import (
	"fmt"
	"strconv"
	"strings"
)

// call is one use of a member. It keeps its first error, so that a function reads as one expression.
type call struct {
	host          Host
	name, written string // in lower case, and as written
	args          []string
	isCall        bool
	endsInNull    bool
	err           error
}

func (c *call) result(v Value) (Value, error) {
	if n, ok := v.(float64); ok && !isSpelledInFull(n) {
		c.unsupported()
	}
	if c.err != nil {
		return nil, c.err
	}
	if n, ok := v.(int); ok {
		return int64(n), nil
	}
	return v, nil
}

// is reports whether this calls the method name with one of these numbers of arguments.
func (c *call) is(name string, counts ...int) bool {
	for _, count := range counts {
		if c.name == name && c.isCall && len(c.args) == count {
			return true
		}
	}
	return false
}

// reads reports whether this reads the property name.
func (c *call) reads(name string) bool {
	return c.name == name && !c.isCall || len(c.args) == 0 && strings.HasPrefix(c.name, "get_") && c.name[len("get_"):] == name
}

func (c *call) keep(err error) Value {
	if c.err == nil {
		c.err = err
	}
	return nil
}

func (c *call) unsupported() Value { return c.keep(fmt.Errorf("%s: %w", c.written, ErrUnsupported)) }

func (c *call) fail(format string, args ...any) Value {
	return c.keep(fmt.Errorf(c.written+" failed: "+format, args...))
}

func (c *call) refuse(code, format string, args ...any) Value {
	return c.keep(codedError{code, fmt.Errorf(format, args...)})
}

// among reports whether the member is one of these words.
func (c *call) among(words string) bool {
	return strings.Contains(" "+words+" ", " "+strings.TrimPrefix(c.name, "get_")+" ")
}

func (c *call) integer(i int) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(c.args[i]), 10, 64)
	if err != nil {
		c.fail("%q is not a whole number", c.args[i])
	}
	return n
}

func (c *call) isInteger(i int) bool {
	_, err := strconv.ParseInt(strings.TrimSpace(c.args[i]), 10, 64)
	return err == nil
}

// within returns an argument that must lie between 0 and limit.
func (c *call) within(i, limit int) int {
	n := c.integer(i)
	if n < 0 || n > int64(limit) {
		c.fail("%d is out of range", n)
		return 0
	}
	return int(n)
}

func (c *call) float(i int) float64 {
	n, err := strconv.ParseFloat(strings.TrimSpace(c.args[i]), 64)
	if strings.Contains(c.args[i], ",") { // .NET takes it for a separator of thousands.
		c.unsupported()
	} else if err != nil {
		c.fail("%q is not a number", c.args[i])
	}
	return n
}

func (c *call) boolean(i int) bool {
	text := strings.TrimSpace(c.args[i])
	if !strings.EqualFold(text, "true") && !strings.EqualFold(text, "false") {
		c.fail("%q is neither true nor false", text)
	}
	return strings.EqualFold(text, "true")
}

// enumValue returns an argument such as System.StringComparison.Ordinal as "ordinal".
func enumValue(text string) string {
	return strings.ToLower(strings.TrimSpace(text[strings.LastIndexByte(text, '.')+1:]))
}

// takeComparison removes a StringComparison that follows the first required arguments, and says whether it ignores case.
func (c *call) takeComparison(required int) (ignoreCase bool) {
	if len(c.args) <= required {
		return false
	}
	name, ignoreCase := strings.CutSuffix(enumValue(c.args[len(c.args)-1]), "ignorecase")
	if name != "ordinal" && name != "invariantculture" && name != "currentculture" {
		return false
	}
	c.args = c.args[:len(c.args)-1]
	return ignoreCase
}
