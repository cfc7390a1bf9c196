package lint

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/nuspec/license"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// The values that a new manifest starts with. NU5102 warns of each that is still there.
const (
	SampleProjectURL   = "http://project_url_here_or_delete_this_line/"
	SampleTags         = "Tag1 Tag2"
	SampleReleaseNotes = "Summary of changes made in this release of the package."
	SampleDescription  = "Package description"
)

func (a *analysis) metadata() {
	m := a.manifest
	for _, field := range []struct {
		name   string
		text   nuspec.Text
		sample string
	}{
		{"projectUrl", m.ProjectURL, SampleProjectURL},
		{"licenseUrl", m.LicenseURL, "http://license_url_here_or_delete_this_line/"},
		{"iconUrl", m.IconURL, "http://icon_url_here_or_delete_this_line/"},
		{"tags", nuspec.Text{Value: strings.Join(m.Tags, " "), Position: m.Position}, SampleTags},
		{"releaseNotes", m.ReleaseNotes, SampleReleaseNotes},
		{"description", m.Description, SampleDescription},
	} {
		if field.text.Value == field.sample {
			a.warnf(field.text.Position, "NU5102", "<%s> still has its sample value; replace it or remove it", field.name)
		}
	}
	if m.License.Present && !m.License.IsFile {
		if unknown, _ := license.Check(m.License.Value); unknown != nil {
			a.warnf(m.License.Position, "NU5124", "not in the list at https://spdx.org/licenses/, where letter case counts: %s", diag.Few(unknown))
		}
	}
	if m.LicenseURL.Present && !m.License.Present {
		a.warnf(m.LicenseURL.Position, "NU5125", "<licenseUrl> is deprecated; use <license>")
	}
	if m.IconURL.Present && !m.Icon.Present {
		a.warnf(m.IconURL.Position, "NU5048", "<iconUrl> is deprecated; pack the image and name it in <icon>")
	}
}

func (a *analysis) dependencies() {
	first := true
	for _, group := range a.manifest.Dependencies.FallbackFirst() {
		for _, d := range group.Items {
			if !a.manifest.Version.IsPrerelease() && (d.Range.Min.IsPrerelease() || d.Range.Max.IsPrerelease()) && !slices.Contains(d.NoWarn, "NU5104") {
				a.warnf(d.Position, "NU5104", "a stable package should not depend on the prerelease %s %s; change either version", d.ID, d.Range.Short())
			}
			// NuGet looks no further than the first, and a new warning would fail builds that treat them as errors.
			if first && d.Range == version.All {
				a.warnf(d.Position, "NU5112", "the dependency %s has no version; give the lowest that works", d.ID)
			}
			first = false
		}
	}
}
