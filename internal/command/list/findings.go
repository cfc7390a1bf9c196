package list

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/audit"
	"github.com/nugettask/nugettask/internal/source/feed"
)

// requests is how many ids to ask about at once. The replies are small, and each source has its own limit.
const requests = 64

// Findings are what the filters that are on have found of a package.
type Findings struct {
	// Latest is the highest version that the options allow, or zero.
	Latest version.Version
	// IsOutdated says that Latest is higher, and IsNotFound that no source lists any version that the options allow.
	IsOutdated, IsNotFound bool
	Deprecation            *feed.Deprecation
	Vulnerabilities        []Vulnerability
}

// Vulnerability is an advisory that covers a package.
type Vulnerability struct {
	feed.Advisory
	// IsSuppressed says that the project has a NuGetAuditSuppress item for it.
	IsSuppressed bool
}

// callForAction leaves out what the user cannot mend, or has accepted.
func (f Findings) callForAction() bool {
	return f.IsOutdated || f.Deprecation != nil || slices.ContainsFunc(f.Vulnerabilities, func(v Vulnerability) bool { return !v.IsSuppressed })
}

// merge adds what is found of the same version in another project, which may have other sources and suppress other advisories.
func (f *Findings) merge(other Findings) {
	if other.IsOutdated && (!f.IsOutdated || version.Compare(other.Latest, f.Latest) > 0) {
		f.Latest, f.IsOutdated = other.Latest, true
	}
	f.IsNotFound, f.Deprecation = f.IsNotFound || other.IsNotFound, cmp.Or(f.Deprecation, other.Deprecation)
	for _, v := range other.Vulnerabilities {
		f.add(v)
	}
}

// add keeps one vulnerability for each address.
func (f *Findings) add(v Vulnerability) {
	if at := slices.IndexFunc(f.Vulnerabilities, func(known Vulnerability) bool { return known.URL == v.URL }); at < 0 {
		f.Vulnerabilities = append(f.Vulnerabilities, v)
	} else if !v.IsSuppressed {
		f.Vulnerabilities[at].IsSuppressed = false
	}
}

// Findings counts the versions of packages that are outdated, deprecated, or vulnerable and not suppressed.
func (r Result) Findings() int {
	found := map[string]bool{}
	for _, project := range r.Projects {
		for _, f := range project.Frameworks {
			for _, p := range f.Packages {
				if p.callForAction() {
					found[strings.ToLower(p.ID)+"/"+p.Resolved.Key()] = true
				}
			}
		}
	}
	return len(found)
}

// question is an id to look up in a reader's sources, with the answer.
type question struct {
	questionKey
	releases []feed.Release
	err      error
}

type questionKey struct {
	reader *workspace.PackageReader
	id     string
}

// filter asks the sources, and leaves only the packages of which something is found. A source that fails is an error,
// since the list would otherwise pass for a clean one.
func (r *run) filter() error {
	for _, project := range r.result.Projects {
		project.reader = r.workspace.WithSources(project.reader, r.Sources)
		r.noteSources(project.reader)
	}
	answers, err := r.askAll()
	if err != nil {
		return err
	}
	audits, err := r.gatherAudits()
	if err != nil {
		return err
	}
	isCovered, isVulnerable := true, false
	for _, project := range r.result.Projects {
		for _, f := range project.Frameworks {
			isCovered = isCovered && (len(audits[project.reader]) > 0 || len(f.Packages) == 0)
			f.Packages = slices.DeleteFunc(f.Packages, func(p *Package) bool {
				r.examine(p, project, answers[questionKey{project.reader, p.ID}], audits[project.reader])
				isVulnerable = isVulnerable || len(p.Vulnerabilities) > 0
				return !p.IsOutdated && !p.IsNotFound && p.Deprecation == nil && len(p.Vulnerabilities) == 0
			})
		}
	}
	if r.Vulnerable && !isCovered && !isVulnerable {
		r.result.Diagnostics = append(r.result.Diagnostics, diag.Warningf(diag.Position{}, "",
			"no source has given vulnerability data, so some may be missed. Add one that has it to <auditSources> in nuget.config."))
	}
	return nil
}

// needsReleases is false if only vulnerabilities are wanted, and audit sources have them. The package sources may then be out of reach.
func (r *run) needsReleases(reader *workspace.PackageReader) bool {
	return r.Outdated || r.Deprecated || len(reader.Settings.AuditSources) == 0
}

func (r *run) noteSources(reader *workspace.PackageReader) {
	sources := reader.Sources()
	if !r.needsReleases(reader) {
		sources = nil
	}
	if r.Vulnerable {
		sources = append(sources, reader.Settings.AuditSources...)
	}
	for _, source := range sources {
		// The SDK adds this folder to every project.
		if place := source.Location.String(); filepath.Base(place) != "library-packs" && !slices.Contains(r.result.Sources, place) {
			r.result.Sources = append(r.result.Sources, place)
		}
	}
}

func (r *run) askAll() (map[questionKey][]feed.Release, error) {
	var questions []*question
	answers := map[questionKey][]feed.Release{}
	for _, project := range r.result.Projects {
		for _, f := range project.Frameworks {
			for _, p := range f.Packages {
				key := questionKey{project.reader, p.ID}
				if _, isKnown := answers[key]; !isKnown && r.needsReleases(project.reader) {
					answers[key], questions = nil, append(questions, &question{questionKey: key})
				}
			}
		}
	}
	parallel.Each(questions, requests, func(q *question) { q.releases, q.err = r.workspace.Releases(r.ctx, q.reader, q.id) })
	for _, q := range questions {
		if answers[q.questionKey] = q.releases; q.err != nil {
			return nil, q.err
		}
	}
	return answers, nil
}

func (r *run) gatherAudits() (map[*workspace.PackageReader]audit.Data, error) {
	audits := map[*workspace.PackageReader]audit.Data{}
	var failures []error
	for _, project := range r.result.Projects {
		if _, isKnown := audits[project.reader]; isKnown || !r.Vulnerable {
			continue
		}
		data, warnings := r.workspace.Vulnerabilities(r.ctx, project.reader)
		audits[project.reader] = data
		for _, d := range warnings {
			if d.Code == "NU1900" {
				d.Severity, failures = diag.Error, append(failures, d)
			} else {
				r.result.Diagnostics = append(r.result.Diagnostics, d)
			}
		}
	}
	return audits, errors.Join(failures...)
}

// examine fills in a package's findings.
func (r *run) examine(p *Package, project *Project, releases []feed.Release, audits audit.Data) {
	var advisories []feed.Advisory
	for _, release := range releases {
		if r.Outdated && !release.Unlisted && r.allows(p.Resolved, release.Version) && (p.Latest.IsZero() || version.Compare(release.Version, p.Latest) > 0) {
			p.Latest = release.Version
		}
		if release.Version.Equal(p.Resolved) {
			if advisories = append(advisories, release.Advisories...); r.Deprecated {
				p.Deprecation = cmp.Or(p.Deprecation, release.Deprecation)
			}
		}
	}
	// The SDK chooses the version of what it references.
	if r.Outdated && !p.AutoReferenced {
		p.IsNotFound = p.Latest.IsZero()
		p.IsOutdated = !p.IsNotFound && version.Compare(p.Latest, p.Resolved) > 0
	}
	for _, source := range audits {
		advisories = append(advisories, source.For(p.ID, p.Resolved)...)
	}
	for _, advisory := range advisories {
		if r.Vulnerable {
			p.add(Vulnerability{advisory, slices.Contains(project.suppressed, advisory.URL)})
		}
	}
}

func (r *run) allows(resolved, v version.Version) bool {
	sameMajor := v.Major() == resolved.Major()
	return (r.Prerelease || !v.IsPrerelease()) && (!r.HighestMinor || sameMajor) && (!r.HighestPatch || sameMajor && v.Minor() == resolved.Minor())
}
