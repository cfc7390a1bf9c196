package cli

import (
	"slices"
	"testing"
)

func TestResponseArguments(t *testing.T) {
	for text, want := range map[string][]string{
		"":                                       nil,
		"# no\rpack\r":                           {"pack"},
		" # no\r\npack\t\"a b\" -o c\"d e\"\r\n": {"pack", "a b", "-o", "cd e"},
		`/P:A="1;B=2" "-p:C=x y"`:                {`/P:A="1;B=2"`, "-p:C=x y"},
		"#verbatim M\r\nM \"a\" \r\nM\nMb\n# c\n": {` "a" `, "", "b\n# c"},
	} {
		if got := responseArguments(text); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
