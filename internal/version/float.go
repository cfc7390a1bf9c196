package version

import (
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/ordinal"
)

// float is the pattern of a lower bound with a star.
type float struct {
	floats     bool
	fixed      int // how many leading numbers must match
	prerelease bool
	prefix     string // what a matching prerelease's labels begin with
}

// parseFloat returns the pattern and the lowest version that matches it.
func parseFloat(text string) (Version, float, bool) {
	if !strings.HasSuffix(text, "*") || strings.Contains(text, "+") {
		return Version{}, float{}, false
	}
	numbers, labels, hasLabels := strings.Cut(text, "-")
	f := float{floats: true, fixed: 4, prerelease: hasLabels, prefix: strings.TrimSuffix(labels, "*")}
	if start, hasStar := strings.CutSuffix(numbers, "*"); hasStar {
		numbers, f.fixed = start+"0", strings.Count(start, ".")
		// NuGet reads 1* as plain 10.
		f.floats = hasLabels || start == "" || f.fixed > 0
	}
	if hasLabels {
		numbers += "-" + f.prefix
		if f.prefix == "" || strings.HasSuffix(f.prefix, ".") {
			numbers += "0"
		}
	}
	lowest, ok := parse(numbers)
	return lowest, f, ok
}

func (f float) matches(lowest, v Version) bool {
	if !f.floats {
		return false
	}
	for i := range f.fixed {
		if lowest.numbers[i] != v.numbers[i] {
			return false
		}
	}
	return !v.IsPrerelease() || f.prerelease && ordinal.HasPrefixFold(v.release, f.prefix)
}

func (f float) spell(lowest Version) string {
	text := lowest.Numbers()
	if f.fixed < len(lowest.numbers) {
		text = ""
		for _, number := range lowest.numbers[:f.fixed] {
			text += strconv.Itoa(int(number)) + "."
		}
		text += "*"
	}
	if f.prerelease {
		text += "-" + f.prefix + "*"
	}
	return text
}
