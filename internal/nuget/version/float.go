package version

import (
	"math"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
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

// Covers reports whether r asks for no less than other, where a star stands for the highest that it could match.
// A nearer dependency that covers a farther one is no downgrade of it.
func (r *Range) Covers(other *Range) bool {
	switch {
	case r.Min.IsZero() || r.float.isLoneStar():
		return true
	case other.Min.IsZero() || other.float.isLoneStar():
		return false
	case !r.IsFloating() && !other.IsFloating():
		return Compare(r.Min, other.Min) >= 0
	}
	for i := range r.Min.numbers {
		if near, far := r.highestNumber(i), other.highestNumber(i); near != far {
			return near > far
		}
	}
	near, far := r.leadingLabels(), other.leadingLabels()
	if near == "" || far == "" {
		return near == ""
	}
	shared := min(len(near), len(far))
	if order := ordinal.CompareFold(near[:shared], far[:shared]); order != 0 {
		return order > 0
	}
	// One's labels begin with the other's. A star can match more than a fixed label, and more after a shorter prefix.
	return !other.IsFloating() || r.IsFloating() && len(near) <= len(far)
}

func (f float) isLoneStar() bool { return f.floats && f.fixed == 0 && !f.prerelease }

func (r *Range) highestNumber(i int) int32 {
	if r.IsFloating() && i >= r.float.fixed {
		return math.MaxInt32
	}
	return r.Min.numbers[i]
}

func (r *Range) leadingLabels() string {
	if r.IsFloating() {
		return r.float.prefix
	}
	return r.Min.release
}

// WithoutStar returns the range as others are told of it: 1.0.0-* and 1.0.* both become [1.0.0, ).
func (r *Range) WithoutStar() *Range {
	if !r.IsFloating() {
		return r
	}
	lowest := r.Min
	if r.float.fixed == len(lowest.numbers) {
		labels := strings.TrimSuffix("."+lowest.release, ".0")
		labels = strings.Trim(strings.TrimSuffix(strings.TrimSuffix(labels, "-"), "-"), ".")
		lowest, _ = parse(strings.TrimSuffix(lowest.Numbers()+"-"+labels, "-"))
	}
	return NewRange(lowest, r.MinInclusive, r.Max, r.MaxInclusive)
}

// MatchesStar reports whether the range floats, and v is a version that its star stands for.
func (r *Range) MatchesStar(v Version) bool { return r.float.matches(r.Min, v) }
