package list

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
)

// notFound is what dotnet gives in place of the latest version.
const notFound = "Not found at the sources"

type jsonReport struct {
	Version    int           `json:"version"`
	Parameters string        `json:"parameters"`
	Problems   []jsonProblem `json:"problems,omitempty"`
	Sources    []string      `json:"sources,omitzero"`
	Projects   []jsonProject `json:"projects"`
}

type jsonProblem struct {
	Project string `json:"project,omitempty"`
	Level   string `json:"level"`
	Text    string `json:"text"`
}

type jsonProject struct {
	Path       string          `json:"path"`
	Frameworks []jsonFramework `json:"frameworks,omitempty"`
}

type jsonFramework struct {
	Framework  string        `json:"framework"`
	TopLevel   []jsonPackage `json:"topLevelPackages,omitempty"`
	Transitive []jsonPackage `json:"transitivePackages,omitempty"`
}

type jsonPackage struct {
	ID                 string              `json:"id"`
	Requested          string              `json:"requestedVersion,omitempty"`
	Resolved           string              `json:"resolvedVersion"`
	AutoReferenced     bool                `json:"autoReferenced,omitempty,string"`
	Latest             string              `json:"latestVersion,omitempty"`
	DeprecationReasons []string            `json:"deprecationReasons,omitzero"`
	Alternative        jsonAlternative     `json:"alternativePackage,omitzero"`
	Vulnerabilities    []jsonVulnerability `json:"vulnerabilities,omitempty"`
}

type jsonAlternative struct {
	ID    string `json:"id"`
	Range string `json:"versionRange"`
}

type jsonVulnerability struct {
	Severity string `json:"severity"`
	URL      string `json:"advisoryurl"`
}

// JSON returns the value of which `dotnet list package --format json` prints the encoding.
func (r Result) JSON() any {
	report := jsonReport{Version: 1, Parameters: r.options.parameters(), Projects: []jsonProject{}}
	if r.options.Filters() {
		report.Sources = []string{}
	}
	for _, source := range r.Sources {
		report.Sources = append(report.Sources, filepath.ToSlash(source))
	}
	for _, d := range r.Diagnostics {
		if d.Severity >= diag.Warning {
			report.Problems = append(report.Problems, jsonProblem{filepath.ToSlash(d.Position.File), d.Severity.String(), d.Message})
		}
	}
	hasAutoReference := false
	for _, project := range r.Projects {
		entry := jsonProject{Path: filepath.ToSlash(project.Path)}
		for _, f := range project.Frameworks {
			entry.Frameworks = append(entry.Frameworks, f.json())
			hasAutoReference = hasAutoReference || project.explainsAutoReferences && slices.ContainsFunc(f.Packages, func(p *Package) bool { return p.AutoReferenced })
		}
		if r.options.Filters() && !project.hasPackages() {
			entry.Frameworks = nil
		}
		report.Projects = append(report.Projects, entry)
	}
	if hasAutoReference {
		report.Problems = append(report.Problems, jsonProblem{Level: "warning", Text: "(A) : Auto-referenced package."})
	}
	return report
}

func (p *Project) hasPackages() bool {
	return slices.ContainsFunc(p.Frameworks, func(f *Framework) bool { return len(f.Packages) > 0 })
}

func (o Options) parameters() string {
	var given []string
	for _, flag := range []struct {
		isOn bool
		text string
	}{
		{o.Outdated, "--outdated"}, {o.Deprecated, "--deprecated"}, {o.Vulnerable, "--vulnerable"}, {o.Transitive, "--include-transitive"},
		{len(o.Frameworks) > 0, "--framework " + strings.Join(o.Frameworks, " ")},
		{o.Prerelease, "--include-prerelease"}, {o.HighestMinor, "--highest-minor"}, {o.HighestPatch, "--highest-patch"},
	} {
		if flag.isOn {
			given = append(given, flag.text)
		}
	}
	return strings.Join(given, " ")
}

func (f *Framework) json() jsonFramework {
	entry := jsonFramework{Framework: f.Name}
	for _, p := range f.Packages {
		if p.IsTransitive {
			entry.Transitive = append(entry.Transitive, p.json())
		} else {
			entry.TopLevel = append(entry.TopLevel, p.json())
		}
	}
	return entry
}

func (p *Package) json() jsonPackage {
	entry := jsonPackage{ID: p.ID, Requested: p.Requested, Resolved: p.Resolved.String(), AutoReferenced: p.AutoReferenced}
	if p.IsNotFound {
		entry.Latest = notFound
	} else if !p.Latest.IsZero() {
		entry.Latest = p.Latest.String()
	}
	if d := p.Deprecation; d != nil {
		entry.DeprecationReasons = append([]string{}, d.Reasons...)
		if d.Alternative != "" {
			entry.Alternative = jsonAlternative{d.Alternative, p.alternativeVersions()}
		}
	}
	for _, v := range p.Vulnerabilities {
		severity := ""
		if _, word := v.Code(); word != "unknown" {
			severity = strings.ToUpper(word[:1]) + word[1:]
		}
		entry.Vulnerabilities = append(entry.Vulnerabilities, jsonVulnerability{severity, v.URL})
	}
	return entry
}

// alternativeVersions gives the range as >= 1.0.0.
func (f Findings) alternativeVersions() string {
	if f.Deprecation.AlternativeVersions == nil {
		return ""
	}
	return strings.Trim(f.Deprecation.AlternativeVersions.Pretty(), "()")
}
