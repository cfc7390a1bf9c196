package nuspec

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/glob"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// This file is for manifests that are made from a project, not written by hand.

// ChosenFile is a file that a project puts in its package.
type ChosenFile struct {
	Source   string // absolute
	Path     string // in the package, with either slash
	Rule     string // what chose it, such as "Content item"
	Position diag.Position
}

// TextOf returns an element that is present unless it is empty.
func TextOf(value string, at diag.Position) Text { return Text{value, value != "", at} }

// URLOf returns an element that is present if it is an absolute URL.
func URLOf(value string, at diag.Position) Text {
	normal, ok := normalizeURL(value)
	return Text{normal, ok, at}
}

// CheckID returns the error for what cannot be the id of a package.
func CheckID(id string, at diag.Position) error {
	var p parser
	p.checkID(at, id)
	return diag.Failure(p.found)
}

// LicenseOf checks a licence that is given by an SPDX expression, and the version of its syntax if there is one.
func LicenseOf(expression, syntax string, at diag.Position) (License, error) {
	var p parser
	l := License{Text: TextOf(expression, at)}
	if syntax != "" {
		l.Version = p.plainVersion(at, "NU5034", syntax)
	}
	p.licenseExpression(&l)
	return l, diag.Failure(p.found)
}

// Compiled returns the rule, ready to match.
func (r ContentRule) Compiled() ContentRule {
	r.include, r.exclude = glob.CompileContent(r.Include), glob.CompileContent(r.Exclude)
	return r
}

// ParseGenerated reads a manifest that MSBuild's target GenerateNuspec wrote.
func ParseGenerated(path, text string) (*Manifest, error) {
	m, found := (&parser{generated: true}).parse(path, text, version.Version{})
	if m == nil {
		return nil, diag.Failure(found)
	}
	m.FromProject = true
	return m, nil
}

func frameworksOf(list string) (frameworks []framework.Framework) {
	for name := range strings.SplitSeq(list, ", ") {
		frameworks = append(frameworks, framework.Parse(name))
	}
	return frameworks
}
