package version

import "testing"

func TestIntersect(t *testing.T) {
	for _, c := range [][3]string{
		{"1.0", "2.0", "2.0.0"}, {"[1.0,3.0)", "(,2.0]", "[1.0.0, 2.0.0]"}, {"[1.0,2.0]", "(1.0,2.0)", "(1.0.0, 2.0.0)"},
		{"[1.0]", "1.0", "[1.0.0]"}, {"[1.0,2.0)", "2.0", ""}, {"[1.0]", "[2.0]", ""},
	} {
		a, _ := ParseRange(c[0])
		b, _ := ParseRange(c[1])
		for _, both := range []*Range{Intersect(a, b), Intersect(b, a)} {
			if both == nil && c[2] != "" || both != nil && both.Short() != c[2] {
				t.Errorf("%s and %s: got %v, want %q", c[0], c[1], both, c[2])
			}
		}
	}
}
