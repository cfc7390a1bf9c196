package eval

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// condition is a parsed Condition attribute. As in MSBuild, a malformed one is an error only when it is tested.
type condition struct {
	text string
	at   diag.Position
	root *term

	code, problem           string // why it is malformed
	usesItems, usesMetadata bool
}

type operator uint8

const (
	opEnd operator = iota
	opOperand
	opFunction
	opOpen
	opClose
	opComma
	opNot
	opAnd
	opOr
	opEqual // The comparisons come last.
	opNotEqual
	opLess
	opLessOrEqual
	opGreater
	opGreaterOrEqual
)

// term is a token, and then a node of the tree.
type term struct {
	op          operator
	value       expression // an operand, or a function's name
	left, right *term
}

// These keep a condition or a function call from exhausting the stack.
const (
	maxNesting = 100
	maxTerms   = 10_000
)

type conditionParser struct {
	*parser
	c     *condition
	rest  string
	token term
	terms int
}

func (p *parser) parseCondition(text string, at diag.Position) *condition {
	cp := &conditionParser{parser: p, c: &condition{text: text, at: at}, rest: text}
	cp.next()
	if cp.c.root = cp.or(); cp.token.op != opEnd {
		cp.unexpected()
	}
	return cp.c
}

func (p *conditionParser) or() *term {
	left := p.and()
	for p.accept(opOr) {
		left = &term{op: opOr, left: left, right: p.and()}
	}
	return left
}

func (p *conditionParser) and() *term {
	left := p.comparison()
	for p.accept(opAnd) {
		left = &term{op: opAnd, left: left, right: p.comparison()}
	}
	return left
}

func (p *conditionParser) comparison() *term {
	left := p.factor()
	if op := p.token.op; op >= opEqual {
		p.next()
		return &term{op: op, left: left, right: p.factor()}
	}
	return left
}

func (p *conditionParser) factor() *term {
	t := p.token
	if p.terms++; p.terms > maxTerms {
		p.malformed("MSB4092", "it is too long")
	}
	switch {
	case p.accept(opOperand):
	case p.accept(opFunction):
		p.functionArgument(&t)
	case p.accept(opNot):
		t.left = p.factor()
	case p.accept(opOpen):
		inner := p.or()
		p.expect(opClose)
		return inner
	default:
		p.unexpected()
	}
	return &t
}

// functionArgument leaves t.left nil unless there is exactly one argument.
func (p *conditionParser) functionArgument(t *term) {
	p.expect(opOpen)
	for count := 0; p.token.op == opOperand; count++ {
		argument := p.token
		if t.left = &argument; count > 0 {
			t.left = nil
		}
		if p.next(); !p.accept(opComma) {
			break
		}
	}
	p.expect(opClose)
}

func (p *conditionParser) accept(op operator) bool {
	if p.token.op != op {
		return false
	}
	p.next()
	return true
}

func (p *conditionParser) expect(op operator) {
	if !p.accept(op) {
		p.unexpected()
	}
}

func (p *conditionParser) unexpected() {
	if p.token.op == opEnd {
		p.malformed("MSB4092", "it ends too early")
	} else {
		p.malformed("MSB4092", p.token.value.text+" is not expected there")
	}
}

func (p *conditionParser) malformed(code, problem string) {
	if p.c.code == "" {
		p.c.code, p.c.problem = code, problem
	}
	p.rest, p.token = "", term{}
}

// next scans one token.
func (p *conditionParser) next() {
	p.rest = strings.TrimLeft(p.rest, " \t\r\n\u00a0")
	if p.rest == "" {
		p.token = term{}
		return
	}
	switch c := p.rest[0]; {
	case c == '\'':
		p.quoted()
	case c == '$' || c == '@' || c == '%':
		p.reference()
	case isDigit(c) || c == '+' || c == '-' || c == '.':
		p.take(opOperand, numberLength(p.rest))
	case isNameStart(c):
		p.word()
	default:
		p.symbol()
	}
}

func (p *conditionParser) take(op operator, length int) {
	p.token, p.rest = term{op: op, value: expression{text: p.rest[:length]}}, p.rest[length:]
}

func (p *conditionParser) symbol() {
	for _, s := range [...]struct {
		text string
		op   operator
	}{
		{"==", opEqual}, {"!=", opNotEqual}, {"<=", opLessOrEqual}, {">=", opGreaterOrEqual},
		{"<", opLess}, {">", opGreater}, {"!", opNot}, {"(", opOpen}, {")", opClose}, {",", opComma},
	} {
		if strings.HasPrefix(p.rest, s.text) {
			p.take(s.op, len(s.text))
			return
		}
	}
	if p.rest[0] == '=' {
		p.malformed("MSB4105", "write == to compare")
	} else {
		p.malformed("MSB4090", "the character "+string([]rune(p.rest)[0])+" is not expected there")
	}
}

func numberLength(text string) int {
	digits, length := "0123456789.", 1
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X") {
		digits, length = "0123456789abcdefABCDEF", 2
	}
	return len(text) - len(strings.TrimLeft(text[length:], digits))
}

func (p *conditionParser) word() {
	length := 1
	for length < len(p.rest) && (isNameStart(p.rest[length]) || isDigit(p.rest[length])) {
		length++
	}
	switch word := p.rest[:length]; {
	case strings.EqualFold(word, "and"):
		p.take(opAnd, length)
	case strings.EqualFold(word, "or"):
		p.take(opOr, length)
	case strings.HasPrefix(strings.TrimSpace(p.rest[length:]), "("):
		p.take(opFunction, length)
	default:
		p.take(opOperand, length)
	}
}

// reference scans a $(...), @(...) or %(...) without quotes around it.
func (p *conditionParser) reference() {
	if !strings.HasPrefix(p.rest[1:], "(") {
		p.malformed("MSB4110", p.rest[:1]+" must be followed by (")
		return
	}
	end := closingParenthesis(p.rest, 2)
	if end < 0 {
		p.malformed("MSB4109", "a ) is missing")
		return
	}
	p.c.usesItems = p.c.usesItems || p.rest[0] == '@'
	p.c.usesMetadata = p.c.usesMetadata || p.rest[0] == '%'
	p.token, p.rest = term{op: opOperand, value: p.expression(p.rest[:end+1])}, p.rest[end+1:]
}

// quoted scans a string. The next ' ends it even inside $(...), though not inside @(...).
func (p *conditionParser) quoted() {
	for i := 1; i < len(p.rest); i++ {
		switch {
		case p.rest[i] == '\'':
			p.token, p.rest = term{op: opOperand, value: p.expression(p.rest[1:i])}, p.rest[i+1:]
			return
		case strings.HasPrefix(p.rest[i:], "@("):
			p.c.usesItems = true
			i = max(i, closingParenthesis(p.rest, i+2))
		case strings.HasPrefix(p.rest[i:], "%("):
			p.c.usesMetadata = true
		}
	}
	p.malformed("MSB4101", "a closing ' is missing")
}
