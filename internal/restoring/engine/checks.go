package engine

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/finder"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// checkSpec reports what is wrong with a project before anything is resolved.
func checkSpec(p *dgspec.Project, closure []*dgspec.Project) (entries []restorelog.Entry) {
	for _, other := range closure {
		if other != p && strings.EqualFold(other.Name, p.Name) {
			entries = append(entries, restorelog.Errorf("NU1000",
				"the referenced project %s has the name %s too. Give one of them another PackageId or AssemblyName.", other.Path, p.Name))
		}
	}
	for _, t := range p.Targets {
		if t.Framework.Platform() != "" && t.Framework.PlatformVersion().IsZero() {
			entries = append(entries, restorelog.Errorf("NU1012", "the framework %s has no platform version. Set TargetPlatformVersion.", t.Framework.ShortName()))
		}
	}
	if p.RepeatsFramework() && p.AssetsVersion() < 4 {
		entries = append(entries, restorelog.Errorf("NU1018", "two of the project's targets have one framework. That needs SDK 10.0.300 or later."))
	}
	if p.Central.Enabled {
		return append(entries, checkCentralVersions(p)...)
	}
	if ids, at := referencesThat(p, func(_ *dgspec.Target, d dgspec.Dependency) bool { return d.Range == nil }); ids != "" && p.LevelAtLeast(10, 100) {
		entries = append(entries, restorelog.Errorf("NU1015", "the reference to %s has no version. Add a Version.", ids).At(at))
	}
	return entries
}

// referencesThat names the references that fail a test, and gives the position of the first.
func referencesThat(p *dgspec.Project, fails func(*dgspec.Target, dgspec.Dependency) bool) (names string, first diag.Position) {
	var ids []string
	for _, t := range p.Targets {
		for _, d := range t.Dependencies {
			if fails(t, d) && !slices.Contains(ids, d.ID) {
				if ids = append(ids, d.ID); len(ids) == 1 {
					first = d.Position
				}
			}
		}
	}
	return strings.Join(ids, ", "), first
}

// checkCentralVersions reports the rules of central package management that the project breaks. Before SDK 10, NuGet stops at the first.
func checkCentralVersions(p *dgspec.Project) []restorelog.Entry {
	entries := slices.Concat(forbiddenOverrides(p), misplacedVersions(p), floatingCentralVersions(p))
	if !p.SDKAtLeast(10, 100) {
		return entries[:min(1, len(entries))]
	}
	return entries
}

func forbiddenOverrides(p *dgspec.Project) (entries []restorelog.Entry) {
	for _, t := range p.Targets {
		for _, d := range t.Dependencies {
			if p.Central.OverrideDisabled && !d.AutoReferenced && d.Override != nil {
				entries = append(entries, restorelog.Errorf("NU1013",
					"the reference to %s has a VersionOverride, which CentralPackageVersionOverrideEnabled forbids. Remove it.", d.ID).At(d.Position))
			}
		}
	}
	return entries
}

func misplacedVersions(p *dgspec.Project) (entries []restorelog.Entry) {
	for _, rule := range []struct {
		code, message string
		fails         func(*dgspec.Target, dgspec.Dependency) bool
	}{
		{"NU1008", "the reference to %s has a Version, but versions are central. Move it to a PackageVersion, or use VersionOverride.",
			func(_ *dgspec.Target, d dgspec.Dependency) bool {
				return !d.CentrallyManaged && !d.AutoReferenced && d.Override == nil && d.Range != nil
			}},
		{"NU1009", "the SDK adds %s itself, so it cannot have a central version. Remove its PackageVersion.",
			func(t *dgspec.Target, d dgspec.Dependency) bool {
				return d.AutoReferenced && t.CentralVersions.Find(d.ID) != nil
			}},
		{"NU1010", "%s has no central version. Add a PackageVersion to Directory.Packages.props.",
			func(_ *dgspec.Target, d dgspec.Dependency) bool { return d.Range == nil }},
	} {
		if ids, at := referencesThat(p, rule.fails); ids != "" {
			entries = append(entries, restorelog.Errorf(rule.code, rule.message, ids).At(at))
		}
	}
	return entries
}

func floatingCentralVersions(p *dgspec.Project) []restorelog.Entry {
	for _, t := range p.Targets {
		for _, row := range t.CentralVersions.Rows() {
			if row.Range.IsFloating() && !p.Central.AllowFloating {
				return []restorelog.Entry{restorelog.Errorf("NU1011",
					"the central version of %s floats. Name one version, or set CentralPackageFloatingVersionsEnabled.", row.ID)}
			}
		}
	}
	return nil
}

func checkSources(p *dgspec.Project, from *finder.Finder) (entries []restorelog.Entry) {
	var servers []string
	for _, f := range from.Feeds {
		if f.Source.Location.IsHTTP() {
			servers = append(servers, f.Source.Name)
		}
		if insecure := f.Source.CheckSecure(); insecure != nil && p.LevelAtLeast(9, 100) {
			entries = append(entries, restorelog.Of(insecure))
		} else if insecure != nil {
			entries = append(entries, restorelog.Warningf("NU1803", "%s", insecure.Message).At(insecure.Position))
		}
	}
	if p.Central.Enabled && from.Mapping == nil && len(servers) > 1 {
		entries = append(entries, restorelog.Warningf("NU1507",
			"versions are central, but any of %s may supply a package. Add <packageSourceMapping>, or use one source.", strings.Join(servers, ", ")))
	}
	return entries
}

// prunableReferences reports references that no target needs, because each one's framework has the package.
// NuGet says so only to projects that target .NET 10 or later.
func prunableReferences(p *dgspec.Project, closure []*dgspec.Project) []restorelog.Entry {
	isRecent := func(t *dgspec.Target) bool {
		return t.Framework.Identifier() == framework.NetCoreApp && t.Framework.Version().Major >= 10
	}
	if !p.LevelAtLeast(10, 100) || !slices.ContainsFunc(p.Targets, isRecent) {
		return nil
	}
	var packages, projects []restorelog.Entry
	for _, t := range p.Targets {
		for _, other := range closure {
			isReferenced := func(reference dgspec.ProjectReference) bool { return reference.Path == other.Path }
			if slices.ContainsFunc(t.Projects, isReferenced) && t.Prune.Prunes(other.Name, version.AtLeast(other.PackageVersion())) {
				projects = append(projects, restorelog.Warningf("NU1511",
					"the framework already has %s, but a project cannot be pruned. Remove the reference, or rename the project.", other.Name).
					About(other.Name, t.Framework.ShortName()))
			}
		}
		for _, d := range t.Dependencies {
			needs := func(other *dgspec.Target) bool {
				same := other.Dependency(d.ID)
				return same != nil && !other.Prune.Prunes(same.ID, same.Range)
			}
			if t.Prune.Prunes(d.ID, d.Range) && !slices.ContainsFunc(p.Targets, needs) {
				packages = append(packages, restorelog.Warningf("NU1510", "the framework already has %s. Remove the reference.", d.ID).
					About(d.ID, t.Framework.ShortName()).At(d.Position))
			}
		}
	}
	return append(restorelog.MergeInOrder(packages), projects...)
}
