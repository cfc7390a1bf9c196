// Package version holds NuGet's versions and version ranges.
//
// A version is one to four numbers, then optionally -label.label and +metadata. It departs from
// Semantic Versioning as NuGet does: labels compare in any letter case, and a label that is too
// large for 32 bits compares as text.
package version

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// Version is a package version. The zero Version stands for none. Compare versions with Equal or Key, not with ==.
type Version struct {
	numbers  [4]int32
	release  string
	normal   string
	original string
}

// New returns the stable version with these numbers.
func New(major, minor, patch, revision int) Version {
	v := Version{numbers: [4]int32{int32(major), int32(minor), int32(patch), int32(revision)}}
	v.normal = v.Numbers()
	v.original = v.normal
	return v
}

// Parse reads a version.
func Parse(text string) (Version, error) {
	v, ok := parse(text)
	if !ok {
		return Version{}, fmt.Errorf("%q is not a valid version", text)
	}
	return v, nil
}

// MustParse is Parse for a constant.
func MustParse(text string) Version {
	v, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return v
}

func parse(text string) (v Version, ok bool) {
	text = strings.TrimSpace(text)
	withRelease, metadata, hasMetadata := strings.Cut(text, "+")
	numbers, release, hasRelease := strings.Cut(withRelease, "-")
	if hasMetadata && !validLabels(metadata, true) || hasRelease && !validLabels(release, false) {
		return v, false
	}
	count, isNormal := 0, true
	for part := range strings.SplitSeq(numbers, ".") {
		digits := strings.TrimSpace(part)
		number, ok := parseNumber(digits)
		if !ok || count == len(v.numbers) {
			return v, false
		}
		isNormal = isNormal && len(digits) == len(part) && (len(digits) == 1 || digits[0] != '0')
		v.numbers[count] = number
		count++
	}
	v.release, v.normal, v.original = release, withRelease, strings.ReplaceAll(text, " ", "")
	if !isNormal || count < 3 || count == 4 && v.numbers[3] == 0 {
		v.normal = v.Numbers() + withRelease[len(numbers):]
	}
	return v, true
}

func parseNumber(digits string) (int32, bool) {
	var n int64
	for i := range len(digits) {
		digit := digits[i] - '0'
		if n = n*10 + int64(digit); digit > 9 || n > math.MaxInt32 {
			return 0, false
		}
	}
	return int32(n), digits != ""
}

func validLabels(labels string, allowLeadingZeros bool) bool {
	for label := range strings.SplitSeq(labels, ".") {
		allDigits := true
		for i := range len(label) {
			switch c := label[i]; {
			case '0' <= c && c <= '9':
			case 'a' <= c|0x20 && c|0x20 <= 'z', c == '-':
				allDigits = false
			default:
				return false
			}
		}
		if label == "" || !allowLeadingZeros && allDigits && len(label) > 1 && label[0] == '0' {
			return false
		}
	}
	return true
}

// IsZero reports whether v stands for no version.
func (v Version) IsZero() bool { return v.normal == "" }

// Major returns the first number.
func (v Version) Major() int { return int(v.numbers[0]) }

// Minor returns the second number.
func (v Version) Minor() int { return int(v.numbers[1]) }

// Patch returns the third number.
func (v Version) Patch() int { return int(v.numbers[2]) }

// Revision returns the fourth number.
func (v Version) Revision() int { return int(v.numbers[3]) }

// Release returns the labels after the dash.
func (v Version) Release() string { return v.release }

// Metadata returns what follows the plus sign.
func (v Version) Metadata() string {
	_, metadata, _ := strings.Cut(v.original, "+")
	return metadata
}

// IsPrerelease reports whether v has labels.
func (v Version) IsPrerelease() bool { return v.release != "" }

// IsSemVer2 reports whether v needs a client that knows Semantic Versioning 2.
func (v Version) IsSemVer2() bool { return strings.Contains(v.release, ".") || v.Metadata() != "" }

// Numbers spells the numbers alone: three, and the fourth unless it is 0.
func (v Version) Numbers() string {
	text := make([]byte, 0, 32)
	for i, number := range v.numbers {
		if i < 3 || number != 0 {
			text = append(strconv.AppendInt(text, int64(number), 10), '.')
		}
	}
	return string(text[:len(text)-1])
}

// String gives the normalized spelling, without metadata.
func (v Version) String() string { return v.normal }

// Full gives the normalized spelling with metadata.
func (v Version) Full() string {
	if metadata := v.Metadata(); metadata != "" {
		return v.normal + "+" + metadata
	}
	return v.normal
}

// Original gives the version as it was written, without spaces.
func (v Version) Original() string { return v.original }

// Legacy gives NuGet's default spelling: as written, unless that needs Semantic Versioning 2.
func (v Version) Legacy() string {
	if v.IsSemVer2() {
		return v.normal
	}
	return v.original
}

// Key gives the spelling of folder names and URLs. Equal versions have equal keys.
func (v Version) Key() string { return strings.ToLower(v.normal) }

// Equal reports whether v and w are the same version. Metadata does not count.
func (v Version) Equal(w Version) bool { return Compare(v, w) == 0 }

// Compare orders versions, lowest first.
func Compare(a, b Version) int {
	for i, number := range a.numbers {
		if number != b.numbers[i] {
			return cmp.Compare(number, b.numbers[i])
		}
	}
	if a.release == "" || b.release == "" {
		return cmp.Compare(len(b.release), len(a.release))
	}
	left, right := a.release, b.release
	for left != "" && right != "" {
		var x, y string
		x, left, _ = strings.Cut(left, ".")
		y, right, _ = strings.Cut(right, ".")
		if order := compareLabels(x, y); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(left), len(right))
}

func compareLabels(a, b string) int {
	x, aIsNumber := labelNumber(a)
	y, bIsNumber := labelNumber(b)
	switch {
	case aIsNumber && bIsNumber:
		return cmp.Compare(x, y)
	case aIsNumber:
		return -1
	case bIsNumber:
		return 1
	}
	return ordinal.CompareFold(a, b)
}

func labelNumber(label string) (int32, bool) {
	digits, negative := strings.CutPrefix(label, "-")
	n, ok := parseNumber(digits)
	if negative {
		n = -n
	}
	return n, ok
}
