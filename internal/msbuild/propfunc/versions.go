package propfunc

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// dotnetVersion is a System.Version: two to four numbers.
type dotnetVersion []int

func (c *call) parseVersion(text string, least int) dotnetVersion {
	numbers, count := version.Numbers(text)
	if count < least {
		c.fail("%q is not a version", text)
	}
	return numbers[:count]
}

func (c *call) versionStatic() Value {
	if !c.is("parse", 1) && !c.is("new", 1, 2, 3, 4) {
		return c.unsupported()
	}
	return c.parseVersion(strings.Join(c.args, "."), 2)
}

func (v dotnetVersion) String() string {
	parts := make([]string, len(v))
	for i, n := range v {
		parts[i] = strconv.Itoa(n)
	}
	return strings.Join(parts, ".")
}

func (v dotnetVersion) member(c *call) Value {
	for i, name := range [...]string{"major", "minor", "build", "revision"} {
		if c.reads(name) && i < len(v) {
			return v[i]
		} else if c.reads(name) {
			return -1
		}
	}
	switch {
	case c.is("tostring", 1):
		return v[:c.within(0, len(v))].String()
	case c.is("compareto", 1):
		return slices.Compare(v, c.parseVersion(c.args[0], 2))
	}
	return c.unsupported()
}

func (c *call) versionIntrinsic() (v Value, ok bool) {
	relation, ok := strings.CutPrefix(c.name, "version")
	if !ok || len(c.args) != 2 {
		return nil, false
	}
	switch order := slices.Compare(c.looseVersion(0), c.looseVersion(1)); relation {
	case "equals":
		return order == 0, true
	case "notequals":
		return order != 0, true
	case "greaterthan":
		return order > 0, true
	case "greaterthanorequals":
		return order >= 0, true
	case "lessthan":
		return order < 0, true
	case "lessthanorequals":
		return order <= 0, true
	}
	return nil, false
}

// looseVersion ignores a leading v, labels and metadata, and reads missing numbers as zero.
func (c *call) looseVersion(i int) dotnetVersion {
	text := strings.TrimSpace(c.args[i])
	if end := strings.IndexAny(text, "-+"); end >= 0 {
		text = text[:end]
	}
	return append(c.parseVersion(strings.TrimPrefix(strings.ToLower(text), "v"), 1), 0, 0, 0, 0)[:4]
}
