package assets

import (
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

func (t *Target) about(entry restorelog.Entry, use Use) restorelog.Entry {
	return entry.About(use.ID, t.LogName()).At(use.Entrance().Position)
}

// FallbackWarnings reports each package that was restored for a fallback framework, in the first target where it was.
func (p *Project) FallbackWarnings() (entries []restorelog.Entry) {
	var warned []string
	for _, t := range p.SortedTargets() {
		for _, use := range t.Uses {
			if t.Target.Warn && use.usedFallback && !slices.Contains(warned, use.key) {
				warned = append(warned, use.key)
				entries = append(entries, t.about(restorelog.Warningf("NU1701",
					"%s %s has nothing for %s, so its assets for %s are used, and may not work. Look for a newer version.",
					use.ID, use.Version, t.Target.Framework.ShortName(), shortNames(use.info.frameworks())), use))
			}
		}
	}
	return entries
}

// Incompatibilities reports the packages and projects that the project cannot use.
func (p *Project) Incompatibilities() (entries []restorelog.Entry) {
	for _, t := range p.Targets {
		for _, use := range t.Uses {
			for _, entry := range t.check(use) {
				entries = append(entries, t.about(entry, use))
			}
		}
		if p.Spec.ValidateRuntimeAssets && t.Runtime != "" {
			entries = append(entries, t.unimplemented()...)
		}
	}
	return entries
}

func (t *Target) check(use Use) (entries []restorelog.Entry) {
	ours := t.Target.Framework.ShortName()
	fail := func(code, format string, args ...any) {
		entries = append(entries, restorelog.Errorf(code, "%s: "+format, append([]any{use.Route()}, args...)...))
	}
	if use.Kind == resolve.Project {
		if use.Spec.Style == dgspec.PackageReference && use.Node.Target == nil {
			var offered []framework.Framework
			for _, target := range use.Spec.Targets {
				offered = append(offered, target.Framework)
			}
			fail("NU1201", "the project targets %s, which %s cannot use. Add a framework that suits to one of the two.", shortNames(offered), ours)
		}
		return entries
	}
	if use.Assets&(dgspec.Compile|dgspec.Runtime) == 0 {
		return nil
	}
	isTool := use.Manifest.HasType("DotnetTool")
	if !use.isUseful() && (use.info.hasFolder("lib/") || use.info.hasFolder("ref/")) {
		fail("NU1202", "the package has nothing for %s; it supports %s. Use another version, or another framework.", ours, shortNames(use.info.frameworks()))
	}
	if use.Manifest.HasType("DotnetPlatform") {
		fail("NU1213", "the package is part of .NET itself. Use a FrameworkReference in its place.")
	}
	if isTool && len(use.Manifest.PackageTypes) > 1 {
		fail("NU1204", "a tool package must have no other package type. Use another version.")
	}
	if isTool {
		fail("NU1212", "the package is a tool, which a project cannot reference. Install it with dotnet tool install.")
	}
	return entries
}

// unimplemented reports reference assemblies that no package implements on the target's runtime.
func (t *Target) unimplemented() (entries []restorelog.Entry) {
	name := func(it item) string {
		if stem, ok := strings.CutSuffix(strings.ToLower(path.Base(it.path)), ".dll"); ok {
			return strings.TrimSuffix(stem, ".ni")
		}
		return ""
	}
	uses := slices.DeleteFunc(slices.Clone(t.Uses), func(use Use) bool { return use.info == nil || use.Assets&dgspec.Runtime == 0 })
	settled := map[string]bool{"": true}
	for _, use := range uses {
		for _, it := range use.runtime {
			settled[name(it)] = true
		}
	}
	for _, use := range uses {
		for _, it := range use.compile {
			if !settled[name(it)] {
				settled[name(it)] = true
				entries = append(entries, t.about(restorelog.Errorf("NU1203",
					"%s: %s can be compiled against, but nothing implements it on %s. Use another version, or another runtime.",
					use.Route(), path.Base(it.path), t.Runtime), use))
			}
		}
	}
	return entries
}

func (c *contents) hasFolder(prefix string) bool {
	return slices.ContainsFunc(c.files, func(file string) bool { return ordinal.HasPrefixFold(file, prefix) })
}

// frameworks lists those for which the package has assemblies.
func (c *contents) frameworks() (all []framework.Framework) {
	for _, g := range slices.Concat(c.groups[refAssemblies], c.groups[runAssemblies]) {
		if len(g.files) > 0 && g.framework.IsSpecific() && !slices.Contains(all, g.framework) {
			all = append(all, g.framework)
		}
	}
	return all
}

func shortNames(frameworks []framework.Framework) string {
	if len(frameworks) == 0 {
		return "no known framework"
	}
	names := make([]string, len(frameworks))
	for i, f := range frameworks {
		names[i] = f.ShortName()
	}
	return strings.Join(names, ", ")
}
