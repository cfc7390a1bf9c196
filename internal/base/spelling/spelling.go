// Package spelling guesses what a mistyped name stands for.
package spelling

import (
	"slices"
	"strings"
)

// Nearest returns the first of names that is fewest slips away from typed, if that is at most two and at most half of its letters.
// Failing that it returns the shortest that starts with typed, or "". Letter case does not count.
func Nearest(typed string, names []string) (best string) {
	lower := strings.ToLower(typed)
	letters := []rune(lower)
	if len(letters) < 2 {
		return ""
	}
	fewest := min(2, len(letters)/2) + 1
	for _, name := range names {
		other := []rune(strings.ToLower(name))
		if max(len(other)-len(letters), len(letters)-len(other)) >= fewest {
			continue
		}
		if n := slips(letters, other); n < fewest {
			best, fewest = name, n
		}
	}
	if best != "" {
		return best
	}
	for _, name := range names {
		if strings.HasPrefix(strings.ToLower(name), lower) && (best == "" || len(name) < len(best)) {
			best = name
		}
	}
	return best
}

// slips counts the letters to add, drop, replace or swap with a neighbour that turn a into b.
func slips(a, b []rune) int {
	var beforeLast, last []int
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		beforeLast, last, row = last, row, slices.Repeat([]int{i + 1}, len(b)+1)
		for j := range b {
			replaced := last[j]
			if a[i] != b[j] {
				replaced++
			}
			row[j+1] = min(replaced, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], beforeLast[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
