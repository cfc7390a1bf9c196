// Package ordinal compares text as .NET does, because the order of keys in NuGet's files follows from it.
package ordinal

import (
	"cmp"
	"encoding/binary"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"
)

// CompareFold is StringComparer.OrdinalIgnoreCase. It compares in upper case, so "_" follows the letters.
func CompareFold(a, b string) int {
	// Most ids begin alike.
	for len(a) >= 8 && len(b) >= 8 {
		const beyondASCII = 0x8080808080808080
		if word := binary.LittleEndian.Uint64([]byte(a[:8])); word != binary.LittleEndian.Uint64([]byte(b[:8])) || word&beyondASCII != 0 {
			break
		}
		a, b = a[8:], b[8:]
	}
	for i := range min(len(a), len(b)) {
		x, y := a[i], b[i]
		if x >= utf8.RuneSelf || y >= utf8.RuneSelf {
			return strings.Compare(strings.ToUpper(a[i:]), strings.ToUpper(b[i:]))
		}
		if x != y {
			if x, y = upper(x), upper(y); x != y {
				return cmp.Compare(x, y)
			}
		}
	}
	return cmp.Compare(len(a), len(b))
}

// CompareCulture is the default order of .NET strings, for the ASCII of package ids:
// punctuation, then digits, then letters, and lower case first only among otherwise equal strings.
func CompareCulture(a, b string) int {
	for i := range min(len(a), len(b)) {
		if order := cmp.Compare(weight(a[i]), weight(b[i])); order != 0 {
			return order
		}
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(b, a))
}

func weight(c byte) int {
	if at := strings.IndexByte(" _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$", c); at >= 0 {
		return at - 64
	}
	return int(upper(c))
}

// ComparePaths orders paths as NuGet does on this system: letter case counts on Linux alone.
func ComparePaths(a, b string) int {
	if runtime.GOOS == "linux" {
		return strings.Compare(a, b)
	}
	return CompareFold(a, b)
}

// HasPrefixFold is strings.HasPrefix in any letter case.
func HasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// HasSuffixFold is strings.HasSuffix in any letter case.
func HasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && strings.EqualFold(s[len(s)-len(suffix):], suffix)
}

func upper(c byte) byte {
	if 'a' <= c && c <= 'z' {
		return c - 'a' + 'A'
	}
	return c
}

// Distinct returns the first of each text in a list, in order, without the empty one.
func Distinct(list []string) (kept []string) {
	for _, text := range list {
		if text != "" && !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}
