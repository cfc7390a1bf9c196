package engine

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/lint"
	"github.com/nugettask/nugettask/internal/packing/zipwriter"
)

const maxIconSize = 1 << 20

// check reports what stops a plan from being written and, if nothing does, the warnings.
func (p *plan) check(log *jobLog) {
	for _, check := range []func() *diag.Diagnostic{
		p.checkNotEmpty, p.checkPaths, p.checkPlatforms, p.checkReferences, p.checkLicense, p.checkIcon, p.checkReadme, p.checkDates,
	} {
		if d := check(); d != nil {
			log.report(d)
		}
	}
	if log.failed() || p.unanalyzed {
		return
	}
	files := make([]lint.File, len(p.files))
	for i, f := range p.files {
		files[i] = lint.File{Path: f.path, Position: &f.rule.Position}
	}
	found := lint.Analyze(p.manifest, files)
	if p.symbols {
		// Our own rules are about what consumers get, which a symbol package is not.
		found = slices.DeleteFunc(found, func(d *diag.Diagnostic) bool { return d.Code == "" })
	}
	log.report(found...)
}

func (p *plan) checkNotEmpty() *diag.Diagnostic {
	m := p.manifest
	switch {
	case len(p.files) > 0:
		return nil
	case p.ifEmpty != nil:
		return p.ifEmpty
	case m.HasDependencies(), len(m.FrameworkAssemblies) > 0, len(m.FrameworkReferences) > 0:
		return nil
	}
	return diag.Errorf(m.Position, "NU5017", "the package would have neither files nor dependencies; check the paths in <files>, or what the project packs")
}

func (p *plan) checkPaths() *diag.Diagnostic {
	for i, f := range p.files {
		if i > 0 && p.files[i-1].path == f.path {
			return diag.Errorf(f.rule.Position, "NU5050", "both %s and %s would be %s in the package; change a target, or exclude one",
				p.files[i-1].source, f.source, f.path)
		}
		if !utf8.ValidString(f.path) || strings.ContainsFunc(f.path, func(r rune) bool { return !xmlfile.IsChar(r) }) {
			return diag.Errorf(f.rule.Position, "", "a package cannot hold the name %q; rename the file, or exclude it", f.path)
		}
	}
	return nil
}

func (p *plan) checkPlatforms() *diag.Diagnostic {
	for _, f := range p.files {
		if !strings.Contains(f.path, "-") {
			continue
		}
		if target := framework.ParseFolder(lint.AssetFramework(f.path)); target.Platform() != "" && target.PlatformVersion().IsZero() {
			return diag.Errorf(f.rule.Position, "NU1012", "the folder of %s needs the platform's version, as in net8.0-windows7.0", f.path)
		}
	}
	return nil
}

func (p *plan) checkReferences() *diag.Diagnostic {
	if len(p.manifest.References) == 0 {
		return nil
	}
	inLib := map[string]bool{}
	for _, f := range p.files {
		if ordinal.HasPrefixFold(f.path, "lib") {
			inLib[strings.ToLower(path.Base(f.path))] = true
		}
	}
	for _, group := range p.manifest.References {
		for _, name := range group.Items {
			if lower := strings.ToLower(name); !inLib[lower] && !inLib[lower+".dll"] && !inLib[lower+".exe"] && !inLib[lower+".winmd"] {
				return diag.Errorf(p.manifest.Position, "NU5018", "<references> names %s, which is not in lib/", name)
			}
		}
	}
	return nil
}

// namedFile describes an element that names a file of the package.
type namedFile struct {
	element, wrongKindCode, missingCode string
	kinds                               string // for the message
	extensions                          []string
}

// findNamed returns the file that text names. Both results are nil if there is nothing to check.
func (p *plan) findNamed(text nuspec.Text, want namedFile) (*file, *diag.Diagnostic) {
	if !text.Present || p.manifest.IsSymbols() {
		return nil, nil
	}
	if !slices.Contains(want.extensions, strings.ToLower(extension(text.Value))) {
		return nil, diag.Errorf(text.Position, want.wrongKindCode, "<%s> must name a %s file, not '%s'", want.element, want.kinds, text.Value)
	}
	wanted := packagePath(text.Value)
	if f := p.find(wanted); f != nil {
		return f, nil
	}
	advice := "add it to <files>, and give its path in the package"
	if p.manifest.FromProject && p.manifest.Files == nil {
		advice = `give its item Pack="true" and a PackagePath`
	}
	for _, f := range p.files {
		if strings.EqualFold(f.path, wanted) || strings.EqualFold(path.Base(f.path), path.Base(wanted)) {
			advice = "the package has '" + f.path + "'"
		}
	}
	return nil, diag.Errorf(text.Position, want.missingCode, "<%s> names '%s', which is not in the package; %s", want.element, text.Value, advice)
}

func (p *plan) checkLicense() *diag.Diagnostic {
	if !p.manifest.License.IsFile {
		return nil
	}
	_, problem := p.findNamed(p.manifest.License.Text, namedFile{"license", "NU5031", "NU5030", ".txt or .md", []string{"", "txt", "md"}})
	return problem
}

func (p *plan) checkIcon() *diag.Diagnostic {
	icon := p.manifest.Icon
	f, problem := p.findNamed(icon, namedFile{"icon", "NU5045", "NU5046", ".png or .jpg", []string{"png", "jpg", "jpeg"}})
	if f != nil && (f.Size == 0 || f.Size > maxIconSize) {
		return diag.Errorf(icon.Position, "NU5047", "the icon %s has %d bytes; it must be neither empty nor over 1 MiB", f.source, f.Size)
	}
	return problem
}

func (p *plan) checkReadme() *diag.Diagnostic {
	readme := p.manifest.Readme
	f, problem := p.findNamed(readme, namedFile{"readme", "NU5038", "NU5039", ".md", []string{"", "md"}})
	if f != nil && f.Size == 0 {
		return diag.Errorf(readme.Position, "NU5040", "the readme %s is empty", f.source)
	}
	return problem
}

func (p *plan) checkDates() *diag.Diagnostic {
	var clamped []string
	for _, f := range p.files {
		if p.date.IsZero() && !f.placeholder && !zipwriter.InRange(f.Modified) {
			clamped = append(clamped, f.path)
		}
	}
	if clamped == nil {
		return nil
	}
	return diag.Warningf(p.manifest.Position, "NU5132", "a zip holds dates from 1980 to 2107, so these get the nearest one: %s", diag.Few(clamped))
}
