package eval

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// fragment is one part of an Include, Exclude, Update or Remove: a name, a wildcard or an item list.
type fragment struct {
	text     string // escaped
	itemType string // set for an item list
	items    []*Item
}

func (e *Evaluation) fragments(x expression, s *scope) ([]fragment, *Unknown) {
	value := e.substitute(x, s)
	if value.Unknown != nil {
		return nil, value.Unknown
	}
	var fragments []fragment
	texts := splitItemSpec(value.Text)
	if tooMuch := e.spend(len(value.Text)+itemCost*len(texts), s.at); tooMuch != nil {
		return nil, tooMuch
	}
	for _, text := range texts {
		if !strings.Contains(text, "@(") {
			fragments = append(fragments, fragment{text: text})
			continue
		}
		list, ok := parseItemList(text)
		if !ok || len(list.text) != len(text) {
			return nil, e.mistake(*s.at, "MSB4012", "%s joins an item list to other text. Put a semicolon between them.", text)
		}
		items, unknown := e.evaluateList(list, s)
		if unknown != nil {
			return nil, unknown
		}
		if list.hasSeparator {
			joined := e.joinItems(items, list.separator, s.at)
			if joined.Unknown != nil {
				return nil, joined.Unknown
			}
			items = []*Item{{Include: unescape(joined.Text)}}
		}
		items = slices.DeleteFunc(slices.Clone(items), func(it *Item) bool { return it.Include == "" })
		fragments = append(fragments, fragment{itemType: list.itemType, items: items})
	}
	return fragments, nil
}

// splitItemSpec is SplitList, except that semicolons inside @(...) do not count.
func splitItemSpec(text string) []string {
	var parts []string
	var scan scanner
	start := 0
	for i := 0; i <= len(text); i++ {
		if i == len(text) || text[i] == ';' {
			if part := strings.TrimSpace(text[start:i]); part != "" {
				parts = append(parts, part)
			}
			start = i + 1
		} else if strings.HasPrefix(text[i:], "@(") {
			i = max(i, scan.closing(text, i+2))
		}
	}
	return parts
}

// itemsOf makes a new item for each thing that the fragments name.
func (e *Evaluation) itemsOf(fragments []fragment, excluded *selector, at *diag.Position) []*Item {
	var items []*Item
	for _, f := range fragments {
		switch {
		case f.itemType != "":
			for _, it := range f.items {
				if e.spend(it.cost(), at) != nil {
					return nil
				}
				items = append(items, it.clone(2))
			}
		case hasWildcard(f.text):
			for _, match := range e.wildcard(e.dir, f.text, excluded, at) {
				if e.spend(itemCost+len(match.path), at) != nil {
					return nil
				}
				items = append(items, &Item{Include: match.path, recursiveDir: match.recursiveDir})
			}
		default:
			items = append(items, &Item{Include: propfunc.FixSlashes(unescape(f.text))})
		}
	}
	return slices.DeleteFunc(items, func(it *Item) bool { return excluded.matches(it.Include) })
}

// selector tells which items the fragments name. Names are compared as paths, in any letter case. nil selects nothing.
type selector struct {
	dir      string
	only     string              // the one name, if it is all there is and has no slash
	names    map[string][]source // by key
	patterns []glob.Pattern
	folders  []glob.Pattern // of the patterns that take all below a folder
}

func (e *Evaluation) selectorOf(fragments []fragment) *selector {
	if len(fragments) == 0 {
		return nil
	}
	s := &selector{dir: e.dir}
	if text := fragments[0].text; len(fragments) == 1 && text != "" && !strings.ContainsAny(text, `/\*?`) {
		s.only = unescape(text)
		return s
	}
	s.names = map[string][]source{}
	for _, f := range fragments {
		for _, it := range f.items {
			key := s.key(it.Include)
			s.names[key] = append(s.names[key], source{f.itemType, it})
		}
		switch {
		case f.itemType != "":
		case hasWildcard(f.text):
			pattern := filepath.ToSlash(FullPath(e.dir, unescape(f.text)))
			s.patterns = append(s.patterns, glob.Compile(pattern))
			if folder, ok := strings.CutSuffix(strings.TrimSuffix(pattern, "/*"), "/**"); ok {
				s.folders = append(s.folders, glob.Compile(folder))
			}
		default:
			key := s.key(unescape(f.text))
			s.names[key] = append(s.names[key], source{})
		}
	}
	return s
}

func (s *selector) key(path string) string {
	return strings.ToLower(strings.TrimSuffix(FullPath(s.dir, path), separator))
}

func (s *selector) matches(include string) bool {
	switch {
	case s == nil:
		return false
	case s.only != "" && len(include) <= len(s.only):
		return len(include) == len(s.only) && strings.EqualFold(s.only, include)
	case s.only != "":
		return strings.ContainsAny(include, "/"+separator) && s.key(s.only) == s.key(include)
	}
	key := s.key(include)
	return s.names[key] != nil || matchesAny(s.patterns, key)
}

// sources returns the items of other lists that name include, the last first.
func (s *selector) sources(include string) []source {
	if s == nil || s.names == nil {
		return nil
	}
	found := slices.Clone(s.names[s.key(include)])
	slices.Reverse(found)
	return found
}

func matchesAny(patterns []glob.Pattern, path string) bool {
	return slices.ContainsFunc(patterns, func(p glob.Pattern) bool { return p.Match(path) })
}

// matchesOnMetadata is Remove with MatchOnMetadata.
func (e *Evaluation) matchesOnMetadata(it *Item, fragments []fragment, el *itemElement, s *scope) (bool, *Unknown) {
	keys := e.substitute(el.matchOn, s)
	unknown := keys.Unknown
	describe := func(it *Item) string {
		var all strings.Builder
		for _, key := range SplitList(keys.Text) {
			value := e.metadata(it, nameOf(key))
			text := unescape(value.Text)
			unknown = either(unknown, value.Unknown)
			switch strings.ToLower(el.matchHow) {
			case "caseinsensitive":
				text = strings.ToLower(text)
			case "pathlike":
				text = strings.TrimSuffix(FullPath(e.dir, text), separator)
			}
			if all.WriteString(text + "\x00"); all.Len() > maxValueSize {
				unknown = e.made(all.Len(), s.at)
				break
			}
		}
		return all.String()
	}
	want := describe(it)
	found := slices.ContainsFunc(fragments, func(f fragment) bool {
		return slices.ContainsFunc(f.items, func(other *Item) bool { return describe(other) == want })
	})
	return found, unknown
}
