package ordinal

import (
	"strings"
	"testing"
)

func TestCompareFoldIsTheOrderOfUpperCase(t *testing.T) {
	var texts []string
	for _, end := range []string{"", "a", "B", "_", "é", "É", "ü.Abstractions", "x.Abstractions"} {
		for length := range 18 {
			start := "Microsoft.Extensions"[:length]
			texts = append(texts, start+end, strings.ToLower(start)+end)
		}
	}
	for _, a := range texts {
		for _, b := range texts {
			if got, want := CompareFold(a, b), strings.Compare(strings.ToUpper(a), strings.ToUpper(b)); got != want {
				t.Fatalf("%q and %q: got %d, want %d", a, b, got, want)
			}
		}
	}
}
