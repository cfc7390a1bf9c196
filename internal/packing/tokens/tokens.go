// Package tokens replaces the $name$ tokens of a package manifest, so that no value can break the XML around it.
// The public package of the same name states the rules.
package tokens

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// Options says where values come from.
type Options struct {
	// Properties gives values by name.
	Properties map[string]string
	// Version, unless empty, is the value of $version$, whatever Properties says.
	Version string
	// Lookup, unless nil, is asked before Properties. It returns Unset for a name that it does not know.
	Lookup func(name string) (value string, origin Origin)
	// File names the manifest in errors.
	File string
}

// Origin says where a token's value came from.
type Origin string

// The origins of values.
const (
	Unset        Origin = "unset"
	FromProperty Origin = "property"
	FromVersion  Origin = "version"
	FromAssembly Origin = "assembly"
	FromProject  Origin = "project"
)

// Use is one token in the manifest.
type Use struct {
	Name   string // as the manifest spells it
	Value  string
	Origin Origin
	Line   int // in the manifest as it was given, from 1
}

// Result is a manifest without tokens.
type Result struct {
	Text string
	Uses []Use // in the order of the text
}

// Replace fills in the tokens of manifest. It fails only for a value that XML cannot hold in its place.
func Replace(manifest string, options Options) (Result, error) {
	var result Result
	var text strings.Builder
	var place lexer
	line := 1
	for rest := manifest; rest != ""; {
		plain, name, length := next(rest)
		place.advance(manifest, len(manifest)-len(rest)+length)
		line += strings.Count(plain, "\n")
		if place.context == inComment {
			plain, name = plain+rest[len(plain):length], ""
		}
		text.WriteString(plain)
		rest = rest[length:]
		if name == "" {
			continue
		}
		use := options.resolve(name, line)
		inserted, err := place.fit(use.Value)
		if err != nil {
			return Result{}, diag.Errorf(diag.Position{File: options.File, Line: line}, "", "the value of $%s$ %w", name, err)
		}
		text.WriteString(inserted)
		result.Uses = append(result.Uses, use)
	}
	result.Text = text.String()
	return result, nil
}

// next splits off plain text and the token after it, if any. Together they take length bytes.
func next(text string) (plain, name string, length int) {
	before, after, found := strings.Cut(text, "$")
	end := strings.IndexFunc(after, func(r rune) bool { return !isNameRune(r) })
	switch {
	case !found || end < 0:
		return text, "", len(text)
	case after[end] != '$':
		length = len(before) + 1 + end
		return text[:length], "", length
	case end == 0:
		return text[:len(before)+1], "", len(before) + 2
	}
	return before, after[:end], len(before) + end + 2
}

func isNameRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.Is(unicode.Pc, r)
}

func (o Options) resolve(name string, line int) Use {
	if o.Version != "" && strings.EqualFold(name, "version") {
		return Use{name, o.Version, FromVersion, line}
	}
	if o.Lookup != nil {
		if value, origin := o.Lookup(name); origin != Unset {
			return Use{name, value, origin, line}
		}
	}
	if value, ok := o.Properties[name]; ok {
		return Use{name, value, FromProperty, line}
	}
	for _, key := range slices.Sorted(maps.Keys(o.Properties)) {
		if strings.EqualFold(key, name) {
			return Use{name, o.Properties[key], FromProperty, line}
		}
	}
	return Use{name, "", Unset, line}
}
