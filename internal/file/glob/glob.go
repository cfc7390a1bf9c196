// Package glob matches paths against wildcard patterns, in any letter case and
// with either slash. Time is linear in the pattern and in the path. It reads no disk.
//
// NuGet has two syntaxes of its own, whose oddities packages rely on, so each
// has a constructor. That is also why no glob library serves.
package glob

import (
	"strings"
	"unicode/utf8"
)

// Pattern is a compiled pattern. It is safe for concurrent use.
type Pattern struct{ steps []step }

type step struct {
	kind kind
	text string // of a literal
}

type kind uint8

const (
	literal       kind = iota
	oneInName          // one character but a slash
	oneAnywhere        // one character
	runInName          // any characters but slashes
	runInWord          // any characters but slashes and dots
	runAnywhere        // any characters
	folders            // nothing, or any characters that end with a slash
	optionalSlash      // nothing, or a slash
)

// wildcard is a spelling, and the steps that it stands for.
type wildcard struct {
	spelling string
	steps    []step
}

// Compile reads the usual syntax: ? is one character of a name, * any part of a
// name, **/ any number of folders, and any other ** anything at all.
func Compile(pattern string) Pattern {
	return compile(fold(pattern), []wildcard{
		{"**/", []step{{kind: folders}}},
		{"**", []step{{kind: runAnywhere}}},
		{"*", []step{{kind: runInName}}},
		{"?", []step{{kind: oneInName}}},
	})
}

// CompileFiles reads the src and exclude patterns of a manifest's <file>. Unlike in
// Compile, * may take one slash at its end, ? may be a slash, and .** is one extension.
func CompileFiles(pattern string) Pattern {
	return compile(fold(pattern), []wildcard{
		{".**", []step{{literal, "."}, {kind: runInWord}}},
		{"**/", []step{{kind: folders}}},
		{"**", []step{{kind: runAnywhere}}},
		{"*", []step{{kind: runInName}, {kind: optionalSlash}}},
		{"?", []step{{kind: oneAnywhere}}},
	})
}

// CompileContent reads the patterns of a contentFiles rule. Unlike in Compile,
// ? is itself, a name *.* is any name, a slash at the end takes all below it,
// and ** crosses folders only as a whole name or before an extension.
func CompileContent(pattern string) Pattern {
	pattern = fold(pattern)
	if strings.HasSuffix(pattern, "/") {
		pattern += "**"
	}
	var names []string
	for name := range strings.SplitSeq(pattern, "/") {
		switch {
		case name == "", name == ".":
		case name == "*.*":
			names = append(names, "*")
		case strings.HasPrefix(name, "**."):
			names = append(names, "**", name[1:])
		default:
			names = append(names, name)
		}
	}
	if len(names) > 0 && names[len(names)-1] == "**" {
		names = append(names, "*")
	}
	var p Pattern
	for i, name := range names {
		if name == "**" {
			p.steps = append(p.steps, step{kind: folders})
			continue
		}
		if i < len(names)-1 {
			name += "/"
		}
		p.steps = append(p.steps, compile(name, []wildcard{{"*", []step{{kind: runInName}}}}).steps...)
	}
	return p
}

func compile(pattern string, wildcards []wildcard) Pattern {
	var p Pattern
	start := 0
	for i := 0; i < len(pattern); i++ {
		for _, w := range wildcards {
			if !strings.HasPrefix(pattern[i:], w.spelling) {
				continue
			}
			if start < i {
				p.steps = append(p.steps, step{literal, pattern[start:i]})
			}
			p.steps = append(p.steps, w.steps...)
			start = i + len(w.spelling)
			i = start - 1
			break
		}
	}
	if start < len(pattern) {
		p.steps = append(p.steps, step{literal, pattern[start:]})
	}
	return p
}

func fold(text string) string { return strings.ToLower(strings.ReplaceAll(text, `\`, "/")) }

// Match reports whether the whole of path matches.
func (p Pattern) Match(path string) bool {
	path = fold(path)
	return p.ends(path, make([]bool, 0, 256))[len(path)]
}

// MatchOrAbove reports whether path matches, or one of the folders that it is in.
func (p Pattern) MatchOrAbove(path string) bool {
	path = fold(path)
	for i, ok := range p.ends(path, make([]bool, 0, 256)) {
		if ok && (i == len(path) || path[i] == '/') {
			return true
		}
	}
	return false
}

// ends marks each length at which a prefix of path matches.
func (p Pattern) ends(path string, reached []bool) []bool {
	reached = append(reached, make([]bool, len(path)+1)...)
	reached[0] = true
	for _, s := range p.steps {
		s.advance(path, reached)
	}
	return reached
}

// advance turns the offsets reached before s into those reached after it.
// Steps of a fixed width go backwards, so that they do not feed on their own marks.
func (s step) advance(path string, reached []bool) {
	switch s.kind {
	case literal:
		for end := len(path); end >= 0; end-- {
			start := end - len(s.text)
			reached[end] = start >= 0 && reached[start] && path[start:end] == s.text
		}
	case oneInName, oneAnywhere:
		for end := len(path); end >= 0; end-- {
			r, size := utf8.DecodeLastRuneInString(path[:end])
			whole := end == len(path) || utf8.RuneStart(path[end])
			reached[end] = size > 0 && whole && reached[end-size] && (r != '/' || s.kind == oneAnywhere)
		}
	case optionalSlash:
		for end := len(path); end > 0; end-- {
			reached[end] = reached[end] || reached[end-1] && path[end-1] == '/'
		}
	case folders:
		started := false
		for i := range len(path) {
			started = started || reached[i]
			reached[i+1] = reached[i+1] || started && path[i] == '/'
		}
	case runInName, runInWord, runAnywhere:
		for i := range len(path) {
			stops := path[i] == '/' && s.kind != runAnywhere || path[i] == '.' && s.kind == runInWord
			reached[i+1] = reached[i+1] || reached[i] && !stops
		}
	}
}
