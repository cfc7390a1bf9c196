package version

import (
	"fmt"
	"strings"
)

// Range is a set of versions, such as [1.0, 2.0) or 1.*. It never changes, so share the pointer.
type Range struct {
	Min, Max                   Version // zero when there is no such bound
	MinInclusive, MaxInclusive bool

	float    float
	normal   string
	original string
}

// All is the range without bounds.
var All = &Range{normal: "(, )"}

// NewRange returns the range between two bounds. A zero version is no bound.
func NewRange(low Version, lowInclusive bool, high Version, highInclusive bool) *Range {
	r := &Range{Min: low, Max: high, MinInclusive: lowInclusive && !low.IsZero(), MaxInclusive: highInclusive && !high.IsZero()}
	r.normal = r.Legacy()
	return r
}

// AtLeast returns [v, ).
func AtLeast(v Version) *Range { return NewRange(v, true, Version{}, false) }

// Exactly returns [v, v].
func Exactly(v Version) *Range { return NewRange(v, true, v, true) }

// ParseRange reads a range. Its lower bound may float.
func ParseRange(text string) (*Range, error) {
	r, ok := parseRange(strings.TrimSpace(text))
	if !ok {
		return nil, fmt.Errorf("%q is not a valid version or version range", text)
	}
	r.original = text
	return r, nil
}

func parseRange(text string) (*Range, bool) {
	lowText, highText, lowInclusive, highInclusive, ok := splitBounds(text)
	var low, high Version
	var floating float
	switch {
	case !ok:
	case strings.Contains(lowText, "*"):
		low, floating, ok = parseFloat(lowText)
	case strings.TrimSpace(lowText) != "":
		low, ok = parse(lowText)
	}
	if ok && strings.TrimSpace(highText) != "" {
		high, ok = parse(highText)
	}
	if ok && !low.IsZero() && !high.IsZero() {
		order := Compare(low, high)
		ok = order < 0 || order == 0 && lowInclusive == highInclusive
	}
	if !ok {
		return nil, false
	}
	r := NewRange(low, lowInclusive, high, highInclusive)
	if r.float = floating; r.IsFloating() {
		r.normal = r.bracketed(floating.spell(low))
	}
	return r, true
}

func splitBounds(text string) (low, high string, lowInclusive, highInclusive, ok bool) {
	if text == "" || text[0] != '[' && text[0] != '(' {
		return text, "", true, false, text != ""
	}
	last := text[len(text)-1]
	if last != ']' && last != ')' {
		return "", "", false, false, false
	}
	lowInclusive, highInclusive = text[0] == '[', last == ']'
	low, high, isPair := strings.Cut(text[1:len(text)-1], ",")
	if !isPair {
		return low, low, true, true, low != "" && lowInclusive && highInclusive
	}
	return low, high, lowInclusive, highInclusive, low != "" || high != ""
}

// IsFloating reports whether the lower bound has a star.
func (r *Range) IsFloating() bool { return r.float.floats }

// PrefersMin reports whether no version suits the range better than Min, so that a search can end on finding it.
func (r *Range) PrefersMin() bool { return r.MinInclusive && !r.IsFloating() }

// IsExact reports whether the range is one version.
func (r *Range) IsExact() bool { return r.MinInclusive && r.MaxInclusive && r.Min.Equal(r.Max) }

// Satisfies reports whether v is within the bounds.
func (r *Range) Satisfies(v Version) bool {
	if !r.Min.IsZero() {
		if order := Compare(r.Min, v); order > 0 || order == 0 && !r.MinInclusive {
			return false
		}
	}
	if !r.Max.IsZero() {
		if order := Compare(r.Max, v); order < 0 || order == 0 && !r.MaxInclusive {
			return false
		}
	}
	return true
}

// AllowsPrerelease reports whether a prerelease can be the best match.
func (r *Range) AllowsPrerelease() bool { return r.Min.IsPrerelease() || r.Max.IsPrerelease() }

// IsBetter reports whether restore prefers candidate to current, which may be zero.
// That is the highest version that matches the star, and otherwise the lowest.
func (r *Range) IsBetter(current, candidate Version) bool {
	if candidate.IsPrerelease() && !r.AllowsPrerelease() || !r.Satisfies(candidate) {
		return false
	}
	if current.IsZero() {
		return true
	}
	currentMatches, candidateMatches := r.float.matches(r.Min, current), r.float.matches(r.Min, candidate)
	switch {
	case currentMatches != candidateMatches:
		return candidateMatches
	case currentMatches:
		return Compare(candidate, current) > 0
	}
	return Compare(candidate, current) < 0
}

// Best returns the version that restore chooses among versions.
func (r *Range) Best(versions []Version) (best Version, ok bool) {
	for _, v := range versions {
		if r.IsBetter(best, v) {
			best = v
		}
	}
	return best, !best.IsZero()
}

// Equal reports whether two ranges have the same bounds and float alike.
func (r *Range) Equal(other *Range) bool {
	return r == other || strings.EqualFold(r.normal, other.normal)
}

// String gives the normalized spelling: [1.0.0, ) or [1.*, 2.0.0).
func (r *Range) String() string { return r.normal }

// Original gives the range as it was written.
func (r *Range) Original() string {
	if r.original == "" {
		return r.normal
	}
	return r.original
}

// Legacy is String with the lowest version in place of a star.
func (r *Range) Legacy() string { return r.bracketed(r.Min.normal) }

// Short is Legacy, but 1.0.0 for [1.0.0, ) and [1.0.0] for one version.
func (r *Range) Short() string {
	switch {
	case r.MinInclusive && r.Max.IsZero():
		return r.Min.normal
	case r.IsExact():
		return "[" + r.Min.normal + "]"
	}
	return r.Legacy()
}

// Lowest spells the lower bound, with its star if it has one.
func (r *Range) Lowest() string {
	if r.IsFloating() {
		return r.float.spell(r.Min)
	}
	return r.Min.normal
}

// Pretty gives the form for messages: (>= 1.0.0 && < 2.0.0). It is empty for All.
func (r *Range) Pretty() string {
	var bounds []string
	if r.IsExact() {
		return "(= " + r.Min.normal + ")"
	}
	if !r.Min.IsZero() {
		bounds = append(bounds, pick(r.MinInclusive, ">= ", "> ")+r.Min.normal)
	}
	if !r.Max.IsZero() {
		bounds = append(bounds, pick(r.MaxInclusive, "<= ", "< ")+r.Max.normal)
	}
	if bounds == nil {
		return ""
	}
	return "(" + strings.Join(bounds, " && ") + ")"
}

func (r *Range) bracketed(low string) string {
	return pick(r.MinInclusive, "[", "(") + low + ", " + r.Max.normal + pick(r.MaxInclusive, "]", ")")
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
