package propfunc

import (
	"strconv"
	"strings"
	"time"

	"github.com/dlclark/regexp2"
)

// MaxSize bounds the text that a function takes or gives, in bytes.
const MaxSize = 4 << 20

const (
	maxPatternSize = 64 << 10
	maxParts       = 1 << 18 // of a split text
)

// fits fails the call if a result would be too long. Functions that can multiply their input ask before they make it.
func (c *call) fits(size int) bool {
	if size > MaxSize {
		c.fail("the text is longer than the limit of %d MiB", MaxSize>>20)
	}
	return c.err == nil
}

func (c *call) fitsParts(count int) bool {
	if count > maxParts {
		c.fail("the text has more parts than the limit of %d", maxParts)
	}
	return c.err == nil
}

// Size returns about how many bytes a value takes.
func Size(v Value) (size int) {
	switch v := v.(type) {
	case string:
		return len(v)
	case verbatim:
		return len(v)
	case []string:
		for _, part := range v {
			size += len(part) + 1
		}
	}
	return size
}

// eachMatch visits the matches in the first argument until the call fails. The library's time limit is for one match, and this is for all.
func (c *call) eachMatch(re *regexp2.Regexp, visit func(*regexp2.Match)) {
	deadline := time.Now().Add(regexTimeLimit)
	for found, count := c.firstMatch(re), 1; found != nil && c.fitsParts(count); count++ {
		visit(found)
		var err error
		if found, err = re.FindNextMatch(found); err != nil || time.Now().After(deadline) {
			c.tooSlow()
		}
	}
}

// replacementFits tries a replacement without making it.
func (c *call) replacementFits(re *regexp2.Regexp, with string) bool {
	text := c.args[0]
	size, groups := len(text), strings.Count(with, "$")
	wholes := strings.Count(with, "$`") + strings.Count(with, "$'") + strings.Count(with, "$_")
	c.eachMatch(re, func(found *regexp2.Match) {
		longest := 0
		for _, group := range found.Groups() {
			longest = max(longest, group.Length)
		}
		size += len(with) + groups*longest + wholes*len(text) - found.Length
		c.fits(size)
	})
	return c.err == nil
}

// forcedRepeats multiplies the least counts of a pattern's groups, up to just past maxParts.
// The library keeps state for each repeat, even of an empty group, and has no limit of its own.
func forcedRepeats(pattern string) int {
	product := 1
	for _, after := range strings.Split(pattern, "){")[1:] {
		count, _ := strconv.Atoi(after[:len(after)-len(strings.TrimLeft(after, "0123456789"))])
		product = min(product*min(max(count, 1), maxParts+1), maxParts+1)
	}
	return product
}
