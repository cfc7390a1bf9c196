package lockfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Changes says how the project differs from what the file was made for. With no changes, the file holds.
// closure has the projects that it references.
func (f *File) Changes(p *dgspec.Project, closure []*dgspec.Project) []string {
	if f.format > formatAliases {
		return []string{fmt.Sprintf("its format %d is newer than any that is known", f.format)}
	}
	c := comparison{projects: map[string]*dgspec.Project{}}
	for _, other := range closure {
		c.projects[other.Path] = other
	}
	var frameworks, runtimes []string
	for _, t := range f.targets {
		if t.runtime == "" {
			frameworks = append(frameworks, cmp.Or(t.alias, t.framework.ShortName()))
		} else {
			runtimes = append(runtimes, t.runtime)
		}
	}
	if len(frameworks) != len(p.Targets) || slices.ContainsFunc(p.Targets, func(t *dgspec.Target) bool { return f.target(t, "") == nil }) {
		c.note("the frameworks were %s and are now %s", spellSet(frameworks), spellSet(p.OriginalFrameworks))
		return c.changes
	}
	if was, is := spellSet(runtimes), spellSet(p.Runtimes); was != is {
		c.note("the runtimes were %s and are now %s", was, is)
	}
	for _, t := range p.Targets {
		locked := f.target(t, "")
		c.comparePackages(locked, t)
		c.compareProjects(locked, t)
	}
	return c.changes
}

type comparison struct {
	projects map[string]*dgspec.Project
	changes  []string
}

func (c *comparison) note(format string, args ...any) {
	if change := fmt.Sprintf(format, args...); !slices.Contains(c.changes, change) {
		c.changes = append(c.changes, change)
	}
}

func spellSet(names []string) string {
	sorted := strings.Fields(strings.ToLower(strings.Join(names, " ")))
	slices.Sort(sorted)
	return cmp.Or(strings.Join(slices.Compact(sorted), ", "), "none")
}

func (t *target) find(kind, id string) *entry {
	for _, e := range t.entries {
		if e.is(kind) && strings.EqualFold(e.id, id) {
			return e
		}
	}
	return nil
}

func sameRange(a, b *version.Range) bool { return cmp.Or(a, version.All).Equal(cmp.Or(b, version.All)) }

func (c *comparison) comparePackages(locked *target, t *dgspec.Target) {
	for _, d := range t.Dependencies {
		if e := locked.find(direct, d.ID); e == nil {
			c.note("the reference to %s is new", d.ID)
		} else if !sameRange(e.requested, d.Range) {
			c.note("the reference to %s went from %s to %s", d.ID, cmp.Or(e.requested, version.All), cmp.Or(d.Range, version.All))
		}
	}
	for _, e := range locked.entries {
		switch central := t.CentralVersions.Find(e.id); {
		case e.is(direct) && t.Dependency(e.id) == nil:
			c.note("the reference to %s is gone", e.id)
		case e.is(transitive) && central != nil:
			c.note("%s now has a central version", e.id)
		case e.is(centralTransitive) && central == nil:
			c.note("%s no longer has a central version", e.id)
		case e.is(centralTransitive) && !sameRange(e.requested, central):
			c.note("the central version of %s went from %s to %s", e.id, cmp.Or(e.requested, version.All), central)
		}
	}
}

// compareProjects follows the references that flow. As in NuGet, a project that is no longer referenced is no change.
func (c *comparison) compareProjects(locked *target, root *dgspec.Target) {
	seen := map[string]bool{}
	for queue := slices.Clone(root.Projects); len(queue) > 0; queue = queue[1:] {
		p := c.projects[queue[0].Path]
		if p == nil || seen[p.Path] {
			continue
		}
		seen[p.Path] = true
		e, t := locked.find(project, p.Name), p.NearestTarget(root.Frameworks(), root.Alias)
		if p.Style != dgspec.PackageReference && len(p.Targets) > 0 {
			t = p.Targets[0]
		}
		switch {
		case e == nil:
			c.note("the reference to the project %s is new", p.Name)
		case t == nil:
			c.note("the project %s has no framework that suits %s", p.Name, root.Framework.ShortName())
		default:
			flowing := slices.DeleteFunc(slices.Clone(t.Projects), func(r dgspec.ProjectReference) bool { return r.Private == dgspec.AllAssets })
			c.compareDependencies(e, p.Name, c.passedOn(t, flowing, root))
			queue = append(queue, flowing...)
		}
	}
}

// passedOn lists what a referenced project hands to the root. A project has no range: its version is not locked.
func (c *comparison) passedOn(t *dgspec.Target, flowing []dgspec.ProjectReference, root *dgspec.Target) (rows []dgspec.VersionRow) {
	for _, d := range t.Dependencies {
		if d.Private != dgspec.AllAssets && !t.Prune.Prunes(d.ID, d.Range) && !root.Prune.Prunes(d.ID, d.Range) {
			rows = append(rows, dgspec.VersionRow{ID: d.ID, Range: cmp.Or(d.Range, version.All)})
		}
	}
	for _, reference := range flowing {
		if p := c.projects[reference.Path]; p != nil {
			rows = slices.DeleteFunc(rows, func(row dgspec.VersionRow) bool { return strings.EqualFold(row.ID, p.Name) })
			rows = append(rows, dgspec.VersionRow{ID: p.Name})
		}
	}
	return rows
}

func (c *comparison) compareDependencies(e *entry, name string, rows []dgspec.VersionRow) {
	for _, was := range e.dependencies {
		at := slices.IndexFunc(rows, func(row dgspec.VersionRow) bool { return strings.EqualFold(row.ID, was.Name) })
		if at < 0 {
			c.note("the project %s no longer depends on %s", name, was.Name)
			continue
		}
		if locked, _ := version.ParseRange(was.Value); rows[at].Range != nil && !sameRange(locked, rows[at].Range) {
			c.note("in the project %s, %s went from %s to %s", name, was.Name, was.Value, rows[at].Range)
		}
		rows = slices.Delete(rows, at, at+1)
	}
	for _, row := range rows {
		c.note("the project %s now depends on %s", name, row.ID)
	}
}

// LosesVisualStudioRuntimes reports whether the file has the runtimes that Visual Studio gives a classic project, and p has none.
func (f *File) LosesVisualStudioRuntimes(p *dgspec.Project) bool {
	return !p.UsesNETSdk && len(p.Runtimes) == 0 && slices.ContainsFunc(f.targets, func(t *target) bool { return t.runtime == "win" })
}
