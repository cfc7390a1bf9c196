package nuspec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/nuspec/license"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

const maxIDLength = 100

// Parse reads an author's manifest, whose tokens are already replaced. A version that is
// not zero takes the place of the manifest's. The result is nil if a diagnostic is an error.
func Parse(path, text string, override version.Version) (*Manifest, []*diag.Diagnostic) {
	return new(parser).parse(path, text, override)
}

func (p *parser) parse(path, text string, override version.Version) (*Manifest, []*diag.Diagnostic) {
	root, err := xmlfile.ParseText(path, text)
	if err != nil {
		return nil, diag.From(err, diag.In(path))
	}
	if p.checkDocument(root); p.found != nil {
		return nil, p.found
	}
	p.metadata = root.Child("metadata")
	m := &Manifest{Position: p.metadata.Position, Version: override}
	p.identity(m)
	p.details(m)
	p.licensing(m)
	p.lists(m)
	m.Files = p.fileRules(root.Child("files"))
	slices.SortStableFunc(p.found, func(a, b *diag.Diagnostic) int { return cmp.Compare(a.Position.Line, b.Position.Line) })
	if diag.Failure(p.found) != nil {
		return nil, p.found
	}
	return m, p.found
}

type parser struct {
	metadata  *xmlfile.Element
	found     []*diag.Diagnostic
	generated bool // by MSBuild, which NuGet never reads back
}

func (p *parser) errorf(at diag.Position, code, format string, args ...any) {
	p.found = append(p.found, diag.Errorf(at, code, format, args...))
}

func (p *parser) warnf(at diag.Position, format string, args ...any) {
	p.found = append(p.found, diag.Warningf(at, "", format, args...))
}

func (p *parser) text(name string) Text {
	e := p.metadata.Child(name)
	if e == nil {
		return Text{Position: p.metadata.Position}
	}
	return Text{strings.TrimSpace(e.Text()), true, e.Position}
}

// filled reads an element that may be absent but not empty.
func (p *parser) filled(name string) Text {
	t := p.text(name)
	if t.Present && t.Value == "" {
		p.errorf(t.Position, "", "<%s> cannot be empty", name)
	}
	return t
}

func (p *parser) required(name string) Text {
	t := p.filled(name)
	if !t.Present {
		p.errorf(t.Position, "", "<metadata> needs <%s>", name)
	}
	return t
}

func (p *parser) flag(name string) bool {
	t := p.text(name)
	return t.Present && p.boolean(t.Position, "<"+name+">", t.Value)
}

func (p *parser) boolean(at diag.Position, what, value string) bool {
	if !slices.Contains([]string{"true", "false", "1", "0"}, strings.TrimSpace(value)) {
		p.errorf(at, "", "%s must be true or false, in lower case, not '%s'", what, value)
	}
	return isTrue(value)
}

func (p *parser) url(name string) Text {
	t := p.filled(name)
	if t.Value == "" {
		return t
	}
	normal, ok := normalizeURL(t.Value)
	if !ok {
		p.errorf(t.Position, "", "<%s> must be an absolute URL, such as https://example.com/", name)
	}
	t.Value = normal
	return t
}

func (p *parser) identity(m *Manifest) {
	id := p.required("id")
	if m.ID = id.Value; m.ID != "" {
		p.checkID(id.Position, m.ID)
	}
	if !m.Version.IsZero() && p.text("version").Present {
		return
	}
	if t := p.required("version"); t.Value != "" {
		var err error
		if m.Version, err = version.Parse(t.Value); err != nil {
			p.errorf(t.Position, "", "%w", err)
		}
	}
}

// checkID wants words, with one dot or dash between them.
func (p *parser) checkID(at diag.Position, id string) {
	isForeign := func(r rune) bool {
		return r > 0xFFFF || !unicode.In(r, unicode.L, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Pc)
	}
	for word := range strings.SplitSeq(strings.ReplaceAll(id, "-", "."), ".") {
		if word == "" || strings.ContainsFunc(word, isForeign) {
			p.errorf(at, "", "'%s' is not a package id; use letters, digits and underscores, with single dots or dashes between them", id)
			return
		}
	}
	if utf8.RuneCountInString(id) > maxIDLength {
		p.errorf(at, "", "the package id '%s' is longer than %d characters", id, maxIDLength)
	}
}

func (p *parser) details(m *Manifest) {
	m.PackageTypes = p.packageTypes()
	if !m.IsSymbols() {
		if t := p.required("authors"); t.Value != "" && strings.Trim(t.Value, ",") == "" {
			p.errorf(t.Position, "", "<authors> names nobody")
		}
	}
	m.Authors = ordinal.Distinct(strings.Split(p.text("authors").Value, ","))
	m.Owners = ordinal.Distinct(strings.Split(p.text("owners").Value, ","))
	tags := strings.Split(p.text("tags").Value, " ")
	for i := range tags {
		tags[i] = strings.TrimSpace(tags[i])
	}
	m.Tags = ordinal.Distinct(tags)
	m.Description = p.required("description")
	m.Title, m.Summary, m.ReleaseNotes = p.text("title"), p.text("summary"), p.text("releaseNotes")
	m.Copyright, m.Language = p.text("copyright"), p.text("language")
	m.Icon, m.Readme = p.filled("icon"), p.filled("readme")
	m.ProjectURL, m.IconURL = p.url("projectUrl"), p.url("iconUrl")
	m.DevelopmentDependency, m.Serviceable = p.flag("developmentDependency"), p.flag("serviceable")
	m.Repository = p.repository(p.metadata.Child("repository"))
	if text := p.metadata.Attr("minClientVersion"); text != "" {
		m.MinClientVersion = p.plainVersion(p.metadata.AttrPosition("minClientVersion"), "", text)
	}
}

func (p *parser) repository(e *xmlfile.Element) Repository {
	r := Repository{e.Attr("type"), e.Attr("url"), e.Attr("branch"), e.Attr("commit")}
	if p.generated {
		return r
	}
	if r.URL != "" && r.Type == "" {
		p.warnf(e.Position, `<repository> is left out of the package because it has no type; add type="git"`)
	}
	if r.URL == "" || r.Type == "" {
		return Repository{}
	}
	return r
}

func (p *parser) packageTypes() []PackageType {
	var types []PackageType
	for e := range nested(p.metadata, "packageTypes", "packageType") {
		t := PackageType{Name: strings.TrimSpace(e.Attr("name"))}
		if t.Name == "" {
			p.errorf(e.Position, "", "the name of a <packageType> cannot be empty")
		}
		if text, ok := e.Lookup("version"); ok {
			if t.Version = p.plainVersion(e.Position, "", text); t.Version == "0.0" {
				t.Version = ""
			}
		}
		types = append(types, t)
	}
	return types
}

func (p *parser) licensing(m *Manifest) {
	m.LicenseURL = p.url("licenseUrl")
	m.RequireLicenseAcceptance = p.flag("requireLicenseAcceptance")
	if m.License.Text = p.filled("license"); m.License.Value != "" {
		p.license(&m.License, p.metadata.Child("license"))
	}
	expectedURL, _ := normalizeURL(m.License.URL())
	switch {
	case m.License.Present && m.LicenseURL.Present && m.LicenseURL.Value != expectedURL:
		p.errorf(m.LicenseURL.Position, "", "<licenseUrl> cannot be used with <license>; remove <licenseUrl>")
	case m.RequireLicenseAcceptance && !m.License.Present && !m.LicenseURL.Present:
		p.errorf(p.text("requireLicenseAcceptance").Position, "", "<requireLicenseAcceptance> needs a <license> to accept")
	}
}

func (p *parser) license(l *License, e *xmlfile.Element) {
	if text := strings.TrimSpace(e.Attr("version")); text != "" {
		l.Version = p.plainVersion(e.Position, "NU5034", text)
	}
	switch kind := strings.TrimSpace(e.Attr("type")); strings.ToLower(kind) {
	case "file":
		l.IsFile, l.Version = true, ""
	case "expression":
		p.licenseExpression(l)
	default:
		p.errorf(e.Position, "", "the type of <license> is expression or file, not '%s'", kind)
	}
}

func (p *parser) licenseExpression(l *License) {
	if l.Version == "1.0.0" {
		l.Version = ""
	}
	if l.Version != "" && l.Version != "1.0" && !strings.HasPrefix(l.Version, "0.") {
		p.errorf(l.Position, "NU5034", "version %s of licence expressions is not known; leave it out", l.Version)
	} else if _, err := license.Check(l.Value); err != nil {
		p.errorf(l.Position, "NU5032", "the licence expression '%s' is not valid: %w", l.Value, err)
	}
}

func (p *parser) plainVersion(at diag.Position, code, text string) string {
	normal, ok := PlainVersion(text)
	if !ok {
		p.errorf(at, code, "'%s' must be two to four numbers, such as 1.0", text)
	}
	return normal
}

// PlainVersion normalizes a version of two to four numbers, as minClientVersion is.
func PlainVersion(text string) (normal string, ok bool) {
	numbers, count := version.Numbers(text)
	if count < 2 {
		return "", false
	}
	parts := make([]string, count)
	for i := range parts {
		parts[i] = strconv.Itoa(numbers[i])
	}
	return strings.Join(parts, "."), true
}
