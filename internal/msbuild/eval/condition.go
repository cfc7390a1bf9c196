package eval

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// test evaluates a condition, of which nil is true. The answer is unknown only if the unknown part decides it.
func (e *Evaluation) test(c *condition, outer *scope) (bool, *Unknown) {
	switch {
	case c == nil:
		return true, nil
	case c.code != "":
		return false, e.badCondition(c, c.code, c.problem)
	case c.usesItems && !outer.items:
		return false, e.badCondition(c, "MSB4099", "item lists cannot be used here")
	case c.usesMetadata && outer.item == nil && outer.batch == nil:
		return false, e.badCondition(c, "MSB4191", "metadata cannot be used here")
	}
	s := *outer
	s.at = &c.at
	return e.truth(c, c.root, &s)
}

func (e *Evaluation) badCondition(c *condition, code, problem string) *Unknown {
	return e.mistake(c.at, code, "The condition \"%s\" is wrong: %s.", strings.TrimSpace(c.text), problem)
}

func (e *Evaluation) truth(c *condition, t *term, s *scope) (bool, *Unknown) {
	switch t.op {
	case opOperand:
		text, unknown := e.operand(c, t, s)
		value, ok := ParseBool(text)
		if unknown != nil || ok {
			return value, unknown
		}
		code := "MSB4100"
		if t == c.root {
			code = "MSB4113"
		}
		return false, e.badCondition(c, code, t.value.text+" is \""+text+"\", not true or false")
	case opNot:
		value, unknown := e.truth(c, t.left, s)
		return !value, unknown
	case opAnd, opOr:
		return e.logic(c, t, s)
	case opFunction:
		return e.function(c, t, s)
	}
	return e.compare(c, t, s)
}

func (e *Evaluation) logic(c *condition, t *term, s *scope) (bool, *Unknown) {
	decisive := t.op == opOr
	left, unknown := e.truth(c, t.left, s)
	if unknown == nil && left == decisive {
		return decisive, nil
	}
	outer := e.unknownCondition
	e.unknownCondition = either(outer, unknown)
	right, unknownRight := e.truth(c, t.right, s)
	e.unknownCondition = outer
	if unknownRight == nil && right == decisive {
		return decisive, nil
	}
	return !decisive, either(unknown, unknownRight)
}

func (e *Evaluation) operand(c *condition, t *term, s *scope) (string, *Unknown) {
	if t.op != opOperand {
		value, unknown := e.truth(c, t, s)
		return strconv.FormatBool(value), unknown
	}
	value := e.expand(t.value, s)
	return unescape(value.Text), value.Unknown
}

func (e *Evaluation) function(c *condition, t *term, s *scope) (bool, *Unknown) {
	exists := strings.EqualFold(t.value.text, "Exists")
	if !exists && !strings.EqualFold(t.value.text, "HasTrailingSlash") {
		return false, e.badCondition(c, "MSB4091", "there is no function "+t.value.text)
	}
	if t.left == nil {
		return false, e.badCondition(c, "MSB4089", t.value.text+" takes one argument")
	}
	value := e.expand(t.left.value, s)
	if value.Unknown != nil {
		return false, value.Unknown
	}
	if !exists {
		return HasTrailingSlash(strings.TrimSpace(unescape(value.Text))), nil
	}
	paths := SplitList(value.Text)
	for _, path := range paths {
		if !e.exists(FullPath(cmp.Or(s.dir, e.dir), unescape(path))) {
			return false, nil
		}
	}
	return len(paths) > 0, nil
}

func (e *Evaluation) compare(c *condition, t *term, s *scope) (bool, *Unknown) {
	left, unknownLeft := e.operand(c, t.left, s)
	right, unknownRight := e.operand(c, t.right, s)
	if unknown := either(unknownLeft, unknownRight); unknown != nil {
		return false, unknown
	}
	if t.op == opEqual || t.op == opNotEqual {
		return equal(left, right) == (t.op == opEqual), nil
	}
	order, ok := compareNumbers(e.numeric(t.left, left), e.numeric(t.right, right))
	if !ok {
		return false, e.badCondition(c, "MSB4086", "\""+left+"\" and \""+right+"\" are not both numbers or versions")
	}
	switch t.op {
	case opLess:
		return order < 0, nil
	case opLessOrEqual:
		return order <= 0, nil
	case opGreater:
		return order > 0, nil
	}
	return order >= 0, nil
}

// numeric lets the tools version, which is the word Current, compare as the number that it once was.
func (e *Evaluation) numeric(t *term, text string) string {
	if text == "Current" && strings.EqualFold(t.value.text, "$(MSBuildToolsVersion)") {
		return e.Peek("MSBuildAssemblyVersion").Text
	}
	return text
}

// equal is ==: as numbers if both are, else as truth values if both are, else as text in any letter case.
func equal(a, b string) bool {
	if a == "" || b == "" {
		return a == b
	}
	if strings.EqualFold(a, b) {
		return true
	}
	if x, ok := parseNumber(a); ok {
		y, ok := parseNumber(b)
		return ok && x == y
	}
	if x, ok := ParseBool(a); ok {
		y, ok := ParseBool(b)
		return ok && x == y
	}
	return false
}

// ParseBool knows the spellings that MSBuild takes for true and false.
func ParseBool(text string) (value, ok bool) {
	text, negated := strings.CutPrefix(text, "!")
	if len(text) > len("false") {
		return false, false
	}
	for i, word := range [...]string{"true", "false", "on", "off", "yes", "no"} {
		if len(text) == len(word) && strings.EqualFold(text, word) {
			return (i%2 == 0) != negated, true
		}
	}
	return false, false
}

func parseNumber(text string) (float64, bool) {
	if len(text) > 2 && text[0] == '0' && text[1]|0x20 == 'x' {
		n, err := strconv.ParseUint(text[2:], 16, 32)
		return float64(int32(n)), err == nil
	}
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != '.' && c != '-' && c != '+' {
			return 0, false
		}
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}

// parseVersion reads two to four numbers, as System.Version does.
func parseVersion(text string) ([]int, bool) {
	var parts []int
	for part := range strings.SplitSeq(text, ".") {
		n, err := strconv.Atoi(strings.TrimSpace(part))
		if err != nil || n < 0 {
			return nil, false
		}
		parts = append(parts, n)
	}
	return parts, len(parts) >= 2 && len(parts) <= 4
}

func compareNumbers(a, b string) (order int, ok bool) {
	x, isNumberA := parseNumber(a)
	y, isNumberB := parseNumber(b)
	if isNumberA && isNumberB {
		return cmp.Compare(x, y), true
	}
	v, isVersionA := parseVersion(a)
	w, isVersionB := parseVersion(b)
	switch { // Against a number only the first part of a version counts, and a tie goes to the version.
	case isVersionA && isVersionB:
		return slices.Compare(v, w), true
	case isVersionA && isNumberB:
		return cmp.Or(cmp.Compare(float64(v[0]), y), 1), true
	case isNumberA && isVersionB:
		return cmp.Or(cmp.Compare(x, float64(w[0])), -1), true
	}
	return 0, false
}
