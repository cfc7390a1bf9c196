package classicrefs

import (
	"path"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Kind says what a path into a package is there for.
type Kind uint8

// The kinds.
const (
	Other    Kind = iota // a tool, a copied file, a property
	HintPath             // of a Reference
	Import               // its Project or its Condition
	Check                // an Error that is raised if an import is missing
	Analyzer
)

// Mention is a path into the folder of a listed package, such as ..\packages\Alpha.1.0.0\lib\net45\Alpha.dll.
type Mention struct {
	xmledit.Value
	Kind Kind
	// Owner is the Reference, Import, Error or Analyzer, or else the element of the value.
	Owner *xmlfile.Element
	Entry *Entry

	Prefix string // all of the value before Folder: ..\packages\
	Folder string // Alpha.1.0.0, which need not have the listed version
	Rest   string // with its first slash: \lib\net45\Alpha.dll
}

// File returns the name of the mentioned file within the package.
func (m Mention) File() string {
	return strings.TrimPrefix(path.Clean("/"+strings.ReplaceAll(m.Rest, `\`, "/")), "/")
}

// IsIn reports whether the mentioned file is in a top folder of the package.
func (m Mention) IsIn(folder string) bool { return ordinal.HasPrefixFold(m.File(), folder+"/") }

// Version returns the version in the folder's name, which is zero if it has none.
func (m Mention) Version() version.Version {
	v, _ := version.Parse(m.Folder[min(len(m.Entry.ID)+1, len(m.Folder)):])
	return v
}

// IsStale reports whether the folder is that of another version than the listed one.
func (m Mention) IsStale() bool {
	v := m.Version()
	return !v.IsZero() && !v.Equal(m.Entry.Version)
}

func (p *Project) findMentions() {
	for v := range p.File.Values() {
		text := v.String()
		for start := 0; start < len(text); {
			length := strings.IndexAny(text[start:]+"/", `\/)'";`+" \t\n")
			m := Mention{Value: v, Prefix: text[:start], Folder: text[start : start+length]}
			if m.Entry = p.owner(m.Prefix, m.Folder); m.Entry != nil {
				if rest := text[start+length:]; strings.IndexAny(rest, `\/`) == 0 {
					m.Rest = strings.TrimSpace(rest[:strings.IndexAny(rest+";", "'\";\n")])
				}
				m.Kind, m.Owner = p.classify(v)
				p.Mentions = append(p.Mentions, m)
			}
			start += length + 1
		}
	}
}

// owner returns the entry whose folder this is. A folder without the listed version counts only inside one named packages.
func (p *Project) owner(prefix, folder string) (found *Entry) {
	if prefix == "" || !strings.ContainsAny(prefix[len(prefix)-1:], `\/)`) {
		return nil
	}
	inPackages := ordinal.HasSuffixFold(strings.TrimRight(prefix, `\/`), "packages")
	for _, e := range p.Entries {
		if !ordinal.HasPrefixFold(folder+".", e.ID+".") {
			continue
		}
		v, err := version.Parse(folder[min(len(e.ID)+1, len(folder)):])
		if err == nil && v.Equal(e.Version) {
			return e
		}
		if inPackages && (err == nil || len(folder) == len(e.ID)) && (found == nil || len(e.ID) > len(found.ID)) {
			found = e
		}
	}
	return found
}

func (p *Project) classify(v xmledit.Value) (Kind, *xmlfile.Element) {
	switch e, parent := v.Element, p.File.Parent(v.Element); {
	case e.Name == "HintPath" && v.Attr == "" && parent != nil && parent.Name == "Reference":
		return HintPath, parent
	case e.Name == "Reference" && (v.Attr == "HintPath" || v.Attr == "Include"):
		return HintPath, e
	case e.Name == "Import":
		return Import, e
	case e.Name == "Error" && parent != nil && parent.Name == "Target":
		return Check, e
	case e.Name == "Analyzer" && v.Attr == "Include":
		return Analyzer, e
	}
	return Other, v.Element
}

// Metadata returns an item's metadata, whether it is an attribute or an element.
func Metadata(item *xmlfile.Element, name string) string {
	if value, ok := item.Lookup(name); ok {
		return strings.TrimSpace(value)
	}
	return strings.TrimSpace(item.Child(name).Text())
}
