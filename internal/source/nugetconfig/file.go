package nugetconfig

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

// file is one parsed nuget.config.
type file struct {
	path        string
	sections    map[string]section
	machineWide bool
}

// section holds what follows its last <clear />.
type section struct {
	clears   bool
	elements []*xmlfile.Element
}

// item is an element of a merged section.
type item struct {
	*xmlfile.Element
	key         string
	rank        int // the place of its file in the chain
	machineWide bool
}

// sections are the merged items by section, farthest first.
type sections map[string][]item

func parseFile(path string, data []byte) (*file, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil, err
	}
	if !strings.EqualFold(root.Name, "configuration") {
		return nil, diag.Errorf(root.Position, "", "The root of a configuration file must be <configuration>, not <%s>.", root.Name)
	}
	f := &file{path: path, sections: map[string]section{}}
	for _, element := range root.Children {
		parsed, err := parseSection(element)
		if err != nil {
			return nil, err
		}
		if _, again := f.sections[element.Name]; !again {
			f.sections[element.Name] = parsed
		}
	}
	return f, nil
}

func parseSection(parent *xmlfile.Element) (section, error) {
	var parsed section
	for _, element := range parent.Children {
		if is(element, "clear") && parent.Name != credentialsSection {
			parsed = section{clears: true}
			continue
		}
		if err := checkItem(parent.Name, element, parsed.elements); err != nil {
			return section{}, err
		}
		parsed.elements = append(parsed.elements, element)
	}
	return parsed, nil
}

func checkItem(sectionName string, element *xmlfile.Element, earlier []*xmlfile.Element) error {
	switch {
	case sectionName == credentialsSection:
		return checkCredentials(element)
	case sectionName == mappingSection && is(element, "packageSource"):
		return checkMapping(element, earlier)
	case is(element, "add"):
		if _, hasValue := lookup(element, "value"); !hasValue || attr(element, "key") == "" {
			return diag.Errorf(element.Position, "", "<add> needs a key and a value.")
		}
	}
	return nil
}

// merge lays each file over those that are farther away.
func merge(chain []*file) sections {
	merged := sections{}
	for rank, f := range slices.Backward(chain) {
		for name, own := range f.sections {
			items, layered := merged[name]
			if own.clears {
				items = nil
			}
			for _, element := range own.elements {
				next := item{element, keyOf(name, element), rank, f.machineWide}
				same := func(old item) bool { return old.key == next.key && is(old.Element, element.Name) }
				if i := slices.IndexFunc(items, same); layered && i >= 0 {
					items = slices.Delete(items, i, i+1)
				}
				items = append(items, next)
			}
			merged[name] = items
		}
	}
	return merged
}

func keyOf(sectionName string, element *xmlfile.Element) string {
	switch {
	case sectionName == credentialsSection:
		return decodeName(element.Name)
	case is(element, "repository"):
		return attr(element, "serviceIndex")
	case is(element, "author"):
		return attr(element, "name")
	case is(element, "fileCert"), is(element, "storeCert"):
		return attr(element, "packageSource")
	}
	return attr(element, "key")
}

// added returns a section's <add> items, those of the closest file first.
func (s sections) added(name string) []item {
	items := slices.DeleteFunc(slices.Clone(s[name]), func(it item) bool { return !is(it.Element, "add") })
	slices.SortStableFunc(items, func(a, b item) int { return a.rank - b.rank })
	return items
}

// find returns the <add> with a key in any letter case, from the closest file that has one, or an empty item.
func (s sections) find(name, key string) (found item) {
	for _, it := range s[name] {
		if is(it.Element, "add") && strings.EqualFold(it.key, key) && (found.Element == nil || it.rank < found.rank) {
			found = it
		}
	}
	return found
}

func (it item) value(get getenv) string { return environ.Expand(attr(it.Element, "value"), get) }

// path is the value, taken from the folder of the item's file.
func (it item) path(get getenv) string {
	if it.Element == nil {
		return ""
	}
	return resolve(filepath.Dir(it.Position.File), it.value(get))
}

func is(element *xmlfile.Element, name string) bool { return strings.EqualFold(element.Name, name) }

func attr(element *xmlfile.Element, name string) string {
	value, _ := lookup(element, name)
	return value
}

func lookup(element *xmlfile.Element, name string) (string, bool) {
	if element != nil {
		for _, a := range element.Attrs {
			if strings.EqualFold(a.Name, name) {
				return a.Value, true
			}
		}
	}
	return "", false
}

func isTrue(text string) bool { return strings.EqualFold(strings.TrimSpace(text), "true") }

// decodeName undoes the _x0020_ escapes by which a source's name becomes an element's.
func decodeName(name string) string {
	var out strings.Builder
	for i := 0; i < len(name); i++ {
		if i+6 < len(name) && name[i] == '_' && name[i+1]|0x20 == 'x' && name[i+6] == '_' {
			if code, err := strconv.ParseUint(name[i+2:i+6], 16, 16); err == nil {
				out.WriteRune(rune(code))
				i += 6
				continue
			}
		}
		out.WriteByte(name[i])
	}
	return out.String()
}
