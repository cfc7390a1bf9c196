package sdkstyle

import (
	"cmp"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

func (d *description) metadata() *nuspec.Manifest {
	p := d.outer.Project
	text := func(property string) nuspec.Text { return nuspec.TextOf(p.Final(property), p.Where(property)) }
	url := func(property string) nuspec.Text {
		t := nuspec.URLOf(p.Final(property), p.Where(property))
		if t.Value != "" && !t.Present {
			d.Diagnostics = append(d.Diagnostics, diag.Warningf(t.Position, "", "%s is left out of the package because it is no absolute URL", property))
		}
		return t
	}
	m := &nuspec.Manifest{
		Position: diag.In(p.Path()), FromProject: true, ID: p.Final("PackageId"), Version: packageVersion(p),
		Authors: ordinal.Distinct(p.FinalList("Authors")), Tags: ordinal.Distinct(p.FinalList("PackageTags")),
		Title: text("Title"), Description: text("PackageDescription"), Copyright: text("Copyright"), ReleaseNotes: text("PackageReleaseNotes"),
		Icon: text("PackageIcon"), Readme: text("PackageReadmeFile"),
		ProjectURL: url("PackageProjectUrl"), IconURL: url("PackageIconUrl"), LicenseURL: url("PackageLicenseUrl"),
		RequireLicenseAcceptance: isTrue(p.Final("PackageRequireLicenseAcceptance")), DevelopmentDependency: isTrue(p.Final("DevelopmentDependency")),
		Repository: repository(p), PackageTypes: packageTypes(p.FinalList("PackageType")),
	}
	p.Fail(nuspec.CheckID(m.ID, p.Where("PackageId")))
	p.Fail(license(p, m))
	if len(m.Authors) == 0 {
		p.Fail(diag.Errorf(p.Where("Authors"), "", "Authors names nobody"))
	}
	return m
}

func packageVersion(p *sdkmodel.Project) version.Version {
	v, err := version.Parse(cmp.Or(p.Final("PackageVersion"), "1.0.0"))
	if err != nil {
		p.Fail(diag.Errorf(p.Where("PackageVersion"), "NU5024", "PackageVersion: %w", err))
	}
	return v
}

func packageTypes(list []string) (types []nuspec.PackageType) {
	for _, item := range list {
		name, text, _ := strings.Cut(item, ",")
		t := nuspec.PackageType{Name: strings.TrimSpace(name)}
		if t.Version, _ = nuspec.PlainVersion(text); t.Version == "0.0" {
			t.Version = ""
		}
		types = append(types, t)
	}
	return types
}

func license(p *sdkmodel.Project, m *nuspec.Manifest) (err error) {
	expression, file := p.Final("PackageLicenseExpression"), p.Final("PackageLicenseFile")
	switch {
	case expression+file != "" && m.LicenseURL.Value != "":
		return diag.Errorf(m.LicenseURL.Position, "NU5035", "PackageLicenseUrl cannot be used with a licence expression or file; remove it")
	case expression != "" && file != "":
		return diag.Errorf(p.Where("PackageLicenseFile"), "NU5033", "set either PackageLicenseExpression or PackageLicenseFile, not both")
	case expression != "":
		m.License, err = nuspec.LicenseOf(expression, p.Final("PackageLicenseExpressionVersion"), p.Where("PackageLicenseExpression"))
	case file != "":
		m.License = nuspec.License{Text: nuspec.TextOf(file, p.Where("PackageLicenseFile")), IsFile: true}
	case m.RequireLicenseAcceptance && !m.LicenseURL.Present:
		return diag.Errorf(p.Where("PackageRequireLicenseAcceptance"), "", "PackageRequireLicenseAcceptance needs a licence to accept")
	}
	return err
}
