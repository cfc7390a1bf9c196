package nuspec

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Characters that NuGet forbids, on every system, besides control characters.
const (
	notInPattern  = `"<>|`
	notInPath     = notInPattern + ":*?"
	notInFileName = notInPath + `\/`
)

func (p *parser) lists(m *Manifest) {
	m.Dependencies = p.dependencies()
	m.References = p.references()
	m.FrameworkAssemblies = p.frameworkAssemblies()
	for group := range nested(p.metadata, "frameworkReferences", "group") {
		names := attributes("name")(group.Named("frameworkReference"))
		m.FrameworkReferences = append(m.FrameworkReferences, Group[string]{p.target(group), names})
	}
	for e := range nested(p.metadata, "contentFiles", "files") {
		for _, name := range []string{"copyToOutput", "flatten"} {
			if value, ok := e.Lookup(name); ok {
				p.boolean(e.AttrPosition(name), name, value)
			}
		}
		rule := readContentRule(e)
		for _, attr := range e.Attrs {
			if attr.Value == "" {
				rule.emptyAttrs = append(rule.emptyAttrs, attr.Name, "")
			}
		}
		if rule.Include = strings.TrimSpace(rule.Include); rule.Include != "" {
			m.ContentFiles = append(m.ContentFiles, rule)
		}
	}
}

// target reads an element's targetFramework. It is Any if there is none.
func (p *parser) target(e *xmlfile.Element) framework.Framework {
	f := frameworkOrAny(strings.TrimSpace(e.Attr("targetFramework")))
	if f.Platform() != "" && f.PlatformVersion().IsZero() {
		p.errorf(e.AttrPosition("targetFramework"), "NU1012", "%s needs the platform's version, as in net8.0-windows7.0", f.ShortName())
	}
	return f
}

// groupsOf returns the <group> elements of a list, or else the list itself if it has bare items.
func (p *parser) groupsOf(name, item string) []*xmlfile.Element {
	list := p.metadata.Child(name)
	groups := slices.Collect(list.Named("group"))
	bare := list.Child(item)
	switch {
	case bare == nil:
		return groups
	case groups != nil:
		p.errorf(bare.Position, "", "<%s> cannot have both <group> and a bare <%s>; put this one in a <group>", name, item)
	}
	return []*xmlfile.Element{list}
}

func (p *parser) dependencies() Groups[Dependency] {
	var groups Groups[Dependency]
	for _, group := range p.groupsOf("dependencies", "dependency") {
		target := p.target(group)
		if name, given := group.Lookup("targetFramework"); given && (target == framework.Unsupported || strings.TrimSpace(name) == "") {
			p.errorf(group.AttrPosition("targetFramework"), "", "'%s' is not a target framework; use a name such as net8.0", name)
		}
		groups = groups.add(target)
		known := &groups[slices.Index(groups.Frameworks(), target)].Items
		for e := range group.Named("dependency") {
			d := p.dependency(e)
			switch {
			case d.ID == "", slices.ContainsFunc(*known, d.same):
			case slices.ContainsFunc(*known, func(other Dependency) bool { return strings.EqualFold(d.ID, other.ID) }):
				p.errorf(e.Position, "", "%s is a dependency twice for one framework; keep one", d.ID)
			default:
				*known = append(*known, d)
			}
		}
	}
	return groups
}

func (p *parser) dependency(e *xmlfile.Element) Dependency {
	d := readDependency(e)
	if d.ID == "" {
		p.warnf(e.Position, "this <dependency> is left out because its id is empty")
		return d
	}
	p.checkID(e.AttrPosition("id"), d.ID)
	text, given := e.Lookup("version")
	if !given {
		return d
	}
	r, err := version.ParseRange(text)
	if err != nil {
		p.errorf(e.AttrPosition("version"), "", "the dependency %s: %w", d.ID, err)
	} else if !r.Min.IsZero() && !r.Max.IsZero() && r.Min.Equal(r.Max) && !r.IsExact() {
		p.errorf(e.AttrPosition("version"), "", "no version of the dependency %s lies in %s", d.ID, text)
	}
	return d
}

func (p *parser) references() Groups[string] {
	var groups Groups[string]
	for _, group := range p.groupsOf("references", "reference") {
		var names []string
		for e := range group.Named("reference") {
			name := strings.TrimSpace(e.Attr("file"))
			if name == "" {
				p.errorf(e.Position, "", "the file of a <reference> cannot be empty")
			}
			p.checkCharacters(e, "file", notInFileName)
			names = append(names, name)
		}
		if names == nil {
			p.errorf(group.Position, "", "a <group> of <references> needs at least one <reference>")
		}
		groups = groups.add(p.target(group), names...)
	}
	return groups
}

func (p *parser) frameworkAssemblies() []FrameworkAssembly {
	var assemblies []FrameworkAssembly
	for e := range nested(p.metadata, "frameworkAssemblies", "frameworkAssembly") {
		assembly := FrameworkAssembly{Name: strings.TrimSpace(e.Attr("assemblyName")), Framework: p.target(e)}
		written, at := e.Attr("targetFramework"), e.AttrPosition("targetFramework")
		switch {
		case assembly.Name == "":
			continue
		case p.generated:
			all := frameworksOf(written)
			assembly.Framework, assembly.Also = all[0], all[1:]
		case assembly.Framework == framework.Unsupported:
			p.errorf(at, "NU5003", "'%s' is not a target framework; use a name such as net472", written)
		case strings.Contains(written, ",") && !strings.Contains(written, "="):
			p.warnf(at, "NuGet packs the list '%s' as one wrong framework; write a <frameworkAssembly> for each", written)
		}
		assemblies = append(assemblies, assembly)
	}
	return assemblies
}

func (p *parser) fileRules(files *xmlfile.Element) []FileRule {
	if files == nil {
		return nil
	}
	rules := []FileRule{}
	for e := range files.Named("file") {
		p.checkCharacters(e, "target", notInPath)
		p.checkCharacters(e, "exclude", notInPattern)
		if e.Attr("src") == "" {
			p.warnf(e.Position, "this <file> is left out because its src is empty")
			continue
		}
		for source := range strings.SplitSeq(strings.Trim(e.Attr("src"), ";"), ";") {
			source = strings.TrimSpace(source)
			if source == "" {
				p.errorf(e.AttrPosition("src"), "", "src has an empty path")
			}
			p.checkText(e.AttrPosition("src"), "src", source, notInPattern)
			rules = append(rules, FileRule{source, strings.TrimSpace(e.Attr("target")), strings.TrimSpace(e.Attr("exclude")), e.Position})
		}
	}
	return rules
}

func (p *parser) checkCharacters(e *xmlfile.Element, attribute, forbidden string) {
	p.checkText(e.AttrPosition(attribute), attribute, strings.TrimSpace(e.Attr(attribute)), forbidden)
}

func (p *parser) checkText(at diag.Position, what, text, forbidden string) {
	if i := strings.IndexFunc(text, func(r rune) bool { return r < ' ' || strings.ContainsRune(forbidden, r) }); i >= 0 {
		p.errorf(at, "", "%s '%s' cannot have the character %q", what, text, text[i])
	}
}
