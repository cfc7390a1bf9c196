package glob

import (
	"strings"
	"testing"
)

func TestMatch(t *testing.T) {
	syntaxes := map[string]func(string) Pattern{"usual": Compile, "files": CompileFiles, "content": CompileContent}
	for _, c := range []struct{ pattern, path, matchedBy string }{
		{`a\*.DLL`, "A/b.dll", "usual files content"},
		{"*.dll", "a/b.dll", ""},
		{"**/*.dll", "b.dll", "usual files content"},
		{"a/**/c", `a\b\b\c`, "usual files content"},
		{"a/**/c", "a/bc", ""},
		{"a/**", "a/b/c", "usual files content"},
		{"**.txt", "a/b.txt", "usual files content"},
		{"a**z", "a/b/z", "usual files"},
		{"a*z", "ab/z", "files"},
		{"?.cs", "é.cs", "usual files"},
		{"??.cs", "é.cs", ""},
		{"a?b", "a/b", "files"},
		{"a.**", "a.b.c", "usual content"},
		{"a/*.*", "a/readme", "content"},
		{"/./a/", "a/b/c", "content"},
		{strings.Repeat("**a", 40) + "b", strings.Repeat("a", 400), ""},
	} {
		for name, compile := range syntaxes {
			if got := compile(c.pattern).Match(c.path); got != strings.Contains(c.matchedBy, name) {
				t.Errorf("%s: %q against %q = %v", name, c.pattern, c.path, got)
			}
		}
	}
}

func TestMatchOrAbove(t *testing.T) {
	for path, want := range map[string]bool{"a/obj": true, "a/obj/x/y": true, "a/object": false} {
		if got := Compile("**/obj").MatchOrAbove(path); got != want {
			t.Errorf("%s: %v", path, got)
		}
	}
}
