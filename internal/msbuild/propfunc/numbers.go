package propfunc

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// arithmetic works on whole numbers when both arguments are.
func (c *call) arithmetic() (v Value, ok bool) {
	switch {
	case c.is("bitwisenot", 1):
		return ^c.integer(0), true
	case len(c.args) != 2:
	case c.among("bitwiseor bitwiseand bitwisexor leftshift rightshift rightshiftunsigned"):
		return c.bits(int32(c.integer(0)), int32(c.integer(1))), true
	case !c.among("add subtract multiply divide modulo"):
	case c.isInteger(0) && c.isInteger(1):
		if c.among("divide modulo") && c.integer(1) == 0 {
			return c.fail("division by zero"), true
		}
		return calculate(c, c.integer(0), c.integer(1), func(a, b int64) int64 { return a % b }), true
	default:
		return calculate(c, c.float(0), c.float(1), math.Mod), true
	}
	return nil, false
}

func calculate[N int64 | float64](c *call, a, b N, modulo func(N, N) N) Value {
	switch c.name {
	case "add":
		return a + b
	case "subtract":
		return a - b
	case "multiply":
		return a * b
	case "divide":
		return a / b
	}
	return modulo(a, b)
}

// isSpelledInFull reports whether .NET writes a number without an exponent or a word, whichever type it has there.
func isSpelledInFull(n float64) bool { return n == 0 || 1e-4 <= math.Abs(n) && math.Abs(n) < 1e15 }

func (c *call) bits(a, b int32) int {
	switch c.name {
	case "bitwiseor":
		return int(a | b)
	case "bitwiseand":
		return int(a & b)
	case "bitwisexor":
		return int(a ^ b)
	case "leftshift":
		return int(a << (b & 31))
	case "rightshift":
		return int(a >> (b & 31))
	}
	return int(int32(uint32(a) >> (b & 31)))
}

func (c *call) math() Value {
	one := map[string]func(float64) float64{
		"abs": math.Abs, "floor": math.Floor, "ceiling": math.Ceil, "round": math.RoundToEven, "truncate": math.Trunc, "sqrt": math.Sqrt,
	}[c.name]
	two := map[string]func(x, y float64) float64{"max": math.Max, "min": math.Min, "pow": math.Pow}[c.name]
	switch {
	case one != nil && len(c.args) == 1:
		return one(c.float(0))
	case c.is("pow", 2) && (!c.isInteger(0) || !c.isInteger(1) || c.integer(1) < 0): // The last digit would differ from .NET's.
	case two != nil && len(c.args) == 2:
		return two(c.float(0), c.float(1))
	}
	return c.unsupported()
}

// parser handles a type of which only the static method Parse is implemented.
func (c *call) parser(parse func() Value) Value {
	if !c.is("parse", 1) {
		return c.unsupported()
	}
	return parse()
}

func (c *call) convert() Value {
	switch {
	case len(c.args) != 1:
	case c.among("toint16 toint32 toint64 touint16 touint32 touint64") && c.isInteger(0):
		return c.integerOfType(strings.TrimPrefix(c.name, "to"))
	case c.among("todouble todecimal"):
		return c.float(0)
	case c.name == "toboolean":
		return c.boolean(0)
	case c.name == "tostring", c.name == "tochar" && len(c.args[0]) == 1:
		return c.args[0]
	}
	return c.unsupported()
}

// integerOfType returns the first argument if it fits a type, which is named in lower case.
func (c *call) integerOfType(name string) Value {
	kind, isUnsigned := strings.CutPrefix(strings.NewReplacer("sbyte", "int8", "byte", "uint8").Replace(name), "u")
	bits, _ := strconv.Atoi(strings.TrimPrefix(kind, "int"))
	n := c.integer(0)
	if sign := n >> (bits - 1); isUnsigned && n>>bits != 0 || !isUnsigned && sign != 0 && sign != -1 {
		return c.fail("%d is out of the type's range", n)
	}
	return n
}

func (c *call) integerMember(n int64) Value {
	switch {
	case c.is("compareto", 1):
		return cmp.Compare(n, c.integer(0))
	case c.is("tostring", 1) && c.args[0] != "" && n >= 0:
		format := c.args[0]
		if strings.Trim(format, "0") == "" {
			return fmt.Sprintf("%0*d", len(format), n)
		}
		width, err := strconv.ParseUint(cmp.Or(format[1:], "0"), 10, 8)
		if verb := format[:1]; err == nil && strings.ContainsAny(verb, "DdXx") {
			return fmt.Sprintf("%0*"+strings.ReplaceAll(verb, "D", "d"), int(width), n)
		}
	}
	return c.unsupported()
}
