package nugetconfig

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

const mappingSection = "packageSourceMapping"

// Mapping says which sources may supply a package. A nil Mapping allows all.
type Mapping struct {
	rules map[string]rule // by the pattern in lower case, up to its star
}

type rule struct {
	isPrefix bool
	sources  []string
}

func newMapping(items []item) *Mapping {
	rules := map[string]rule{}
	for _, it := range items {
		for _, pattern := range patterns(it.Element) {
			text, _, star := strings.Cut(strings.ToLower(pattern), "*")
			old := rules[text]
			rules[text] = rule{old.isPrefix || star, append(old.sources, strings.TrimSpace(it.key))}
		}
	}
	if len(rules) == 0 {
		return nil
	}
	return &Mapping{rules}
}

// Names returns the names of the sources that an id maps to: those of the exact id, or else of the longest prefix.
func (m *Mapping) Names(id string) []string {
	if m == nil {
		return nil
	}
	id = strings.ToLower(id)
	for end := len(id); end >= 0; end-- {
		if found, ok := m.rules[id[:end]]; ok && (found.isPrefix || end == len(id)) {
			return found.sources
		}
	}
	return nil
}

// Rules spells each pattern with the names of its sources, in no order.
func (m *Mapping) Rules() (rules []string) {
	if m == nil {
		return nil
	}
	for pattern, found := range m.rules {
		if found.isPrefix {
			pattern += "*"
		}
		rules = append(rules, pattern+" "+strings.Join(found.sources, ","))
	}
	return rules
}

// Allows reports whether a source may supply a package.
func (m *Mapping) Allows(id string, source *Source) bool {
	return m == nil || slices.ContainsFunc(m.Names(id), func(name string) bool { return strings.EqualFold(name, source.Name) })
}

func patterns(source *xmlfile.Element) (list []string) {
	for _, element := range source.Children {
		if is(element, "package") {
			list = append(list, strings.TrimSpace(attr(element, "pattern")))
		}
	}
	return list
}

func checkMapping(source *xmlfile.Element, earlier []*xmlfile.Element) error {
	key, list := attr(source, "key"), patterns(source)
	switch {
	case key == "":
		return diag.Errorf(source.Position, "", "<packageSource> needs a key: the name of a source.")
	case len(list) == 0 || slices.Contains(list, ""):
		return diag.Errorf(source.Position, "", `The mapping of %q needs at least one <package pattern="..." />, and no empty one.`, key)
	case slices.ContainsFunc(earlier, func(e *xmlfile.Element) bool { return strings.EqualFold(attr(e, "key"), key) }):
		return diag.Errorf(source.Position, "", "The source %q is mapped twice. Put its patterns under one <packageSource>.", key)
	}
	return nil
}
