package dgspec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// AssetsVersion is the format of the assets file that the project's SDK reads.
func (p *Project) AssetsVersion() int {
	if p.UsesNETSdk && p.LevelAtLeast(10, 300) {
		return 4
	}
	return 3
}

// TargetName is a target's name in the assets file: its alias in version 4, and its framework before.
func (p *Project) TargetName(t *Target) string {
	if p.AssetsVersion() >= 4 && t.Alias != "" {
		return t.Alias
	}
	return t.Framework.String()
}

// References lists the projects that any target references, each once.
func (p *Project) References() []ProjectReference {
	if len(p.Targets) == 1 {
		return p.Targets[0].Projects
	}
	var all []ProjectReference
	for _, t := range p.Targets {
		for _, reference := range t.Projects {
			if !slices.ContainsFunc(all, func(known ProjectReference) bool { return known.Path == reference.Path }) {
				all = append(all, reference)
			}
		}
	}
	return all
}

// NearestTarget is Nearest among the project's targets.
func (p *Project) NearestTarget(frameworks []framework.Framework, alias string) *Target {
	return Nearest(p.Targets, func(t *Target) (framework.Framework, string) { return t.Framework, t.Alias }, frameworks, alias)
}

// Nearest returns the target that a referencing project builds against, or nil: the nearest to the first of its frameworks that any suits.
// Of several targets for that framework, only the one with its alias suits. describe gives a target's framework and alias.
func Nearest[T any](targets []*T, describe func(*T) (framework.Framework, string), frameworks []framework.Framework, alias string) *T {
	offered := make([]framework.Framework, len(targets))
	for i, t := range targets {
		offered[i], _ = describe(t)
	}
	for _, f := range frameworks {
		at := framework.Nearest(f, offered)
		if at >= 0 && slices.Contains(offered[at+1:], offered[at]) {
			nearest := offered[at]
			at = slices.IndexFunc(targets, func(t *T) bool {
				own, name := describe(t)
				return own == nearest && strings.EqualFold(name, alias)
			})
		}
		if at >= 0 {
			return targets[at]
		}
	}
	return nil
}

// Frameworks lists the target's framework and then those that it falls back to.
func (t *Target) Frameworks() []framework.Framework {
	all := []framework.Framework{t.Framework}
	if !t.Secondary.IsZero() {
		all = append(all, t.Secondary)
	}
	return append(all, t.Imports...)
}

// Dependency returns the reference to a package, or nil.
func (t *Target) Dependency(id string) *Dependency {
	for i := range t.Dependencies {
		if strings.EqualFold(t.Dependencies[i].ID, id) {
			return &t.Dependencies[i]
		}
	}
	return nil
}

// Prunes reports, of a prune list, whether the framework has a version of a package that is in the range.
func (t *VersionTable) Prunes(id string, versions *version.Range) bool {
	built := t.Find(id)
	return built != nil && versions != nil && versions.Satisfies(built.Max)
}

// NuGetVersion is the version of NuGet that comes with the project's SDK.
func (p *Project) NuGetVersion() version.Version {
	band := p.SDK.Patch()/100 - 1
	switch {
	case p.SDK.IsZero():
		return version.New(7, 9, 0, 0)
	case p.SDK.Major() <= 8:
		return version.New(6, 8+band, 0, 0)
	case p.SDK.Major() == 9:
		return version.New(6, 12+band, 0, 0)
	}
	return version.New(p.SDK.Major()-3, 3*band, 0, 0)
}

// RepeatsFramework reports whether two targets have the same framework under different aliases.
func (p *Project) RepeatsFramework() bool {
	for i, t := range p.Targets {
		if slices.ContainsFunc(p.Targets[:i], func(earlier *Target) bool { return earlier.Framework == t.Framework }) {
			return true
		}
	}
	return false
}

// MakesError reports whether a warning with this code fails the restore.
func (s Warnings) MakesError(code string) bool {
	return s.AllAsErrors && !slices.Contains(s.NotAsErrors, code) || slices.Contains(s.AsErrors, code)
}

// PackageVersion is the version under which others see the project.
func (p *Project) PackageVersion() version.Version { return cmp.Or(p.Version, version.New(1, 0, 0, 0)) }

// Switch returns NuGetAudit, with today's words for those of its first previews, which NuGet still takes.
func (a *Audit) Switch() string {
	return cmp.Or(map[string]string{"enable": "true", "disable": "false"}[strings.ToLower(a.Enable)], a.Enable)
}

// IsOff reports whether the project has turned the audit off. a may be nil.
func (a *Audit) IsOff() bool {
	return a != nil && strings.EqualFold(strings.TrimSpace(a.Switch()), "false")
}
