package update

import (
	"cmp"
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// Behavior is NuGet's DependencyVersion.
type Behavior string

// The behaviors.
const (
	Lowest       Behavior = "Lowest"
	HighestPatch Behavior = "HighestPatch"
	HighestMinor Behavior = "HighestMinor"
	Highest      Behavior = "Highest"
	Ignore       Behavior = "Ignore"
)

// Behaviors lists them all.
func Behaviors() []string {
	return []string{string(Lowest), string(HighestPatch), string(HighestMinor), string(Highest), string(Ignore)}
}

// compare orders versions, the most wanted first.
func (b Behavior) compare(x, y version.Version) int {
	switch b {
	case Lowest:
		return version.Compare(x, y)
	case HighestPatch:
		return cmp.Or(x.Major()-y.Major(), x.Minor()-y.Minor(), version.Compare(y, x))
	case HighestMinor:
		return cmp.Or(x.Major()-y.Major(), version.Compare(y, x))
	}
	return version.Compare(y, x)
}

// classic is the update of one packages.config. It supplies the solver with the versions to choose from.
type classic struct {
	*run
	*workspace.Classic
	behavior Behavior
	names    map[string]string // of dependencies, by the id in lower case
	err      error             // the first failure of a source
}

// planClassic returns the project if it changes.
func (r *run) planClassic(p *inspect.Project) (*workspace.Classic, error) {
	project, err := r.workspace.Classic(p)
	if err != nil {
		return nil, err
	}
	c := &classic{run: r, Classic: project, names: map[string]string{}}
	installed := map[string]version.Version{}
	for _, e := range c.Entries {
		installed[strings.ToLower(e.ID)], r.found[strings.ToLower(e.ID)] = e.Version, true
	}
	if !slices.ContainsFunc(c.Entries, func(e *classicrefs.Entry) bool { return r.isTarget(e.ID) }) {
		return nil, nil
	}
	if err := errors.Join(c.chooseBehavior(), c.checkVersion()); err != nil {
		return nil, err
	}
	c.prefetch()
	versions, err := newSolver(c, installed).solve(r.isTarget)
	if err = cmp.Or(c.err, err); err != nil {
		return nil, diag.Failure(diag.From(err, diag.In(c.List.Path)))
	}
	moves := c.moves(versions)
	if len(moves) == 0 {
		return nil, c.err
	}
	return project, cmp.Or(c.err, c.edit(moves))
}

func (c *classic) chooseBehavior() error {
	name := cmp.Or(string(c.Dependencies), c.Reader.Settings.Value("config", "dependencyVersion"), string(Highest))
	for _, known := range Behaviors() {
		if strings.EqualFold(known, name) {
			c.behavior = Behavior(known)
			return nil
		}
	}
	return diag.Errorf(diag.Position{}, "", "the dependencyVersion %q in nuget.config is not one of %s.", name, strings.Join(Behaviors(), ", "))
}

func (c *classic) checkVersion() error {
	if c.Version.IsZero() {
		return nil
	}
	e := c.Entry(c.IDs[0])
	switch {
	case e.Allowed != nil && !e.Allowed.Satisfies(c.Version):
		return diag.Errorf(e.Element.AttrPosition("allowedVersions"), "", "%s %s is outside allowedVersions %s. Change that first.", e.ID, c.Version, e.Allowed.Original())
	case !c.isSafe(e.Version, c.Version):
		return diag.Errorf(e.Element.Position, "", "--safe does not let %s become %s.", e, c.Version)
	}
	_, err := c.Reader.Package(c.ctx, e.ID, c.Version)
	return err
}

// prefetch asks at once for what the solver will ask first. The reader remembers the answers, failures too.
func (c *classic) prefetch() {
	parallel.Each(c.Entries, workspace.Requests, func(e *classicrefs.Entry) {
		if _, _ = c.Reader.Package(c.ctx, e.ID, e.Version); !c.isTarget(e.ID) || !c.Version.IsZero() {
			return
		}
		listed, _ := c.Reader.Versions(c.ctx, e.ID)
		if wanted := c.ranked(e, listed); len(wanted) > 0 {
			_, _ = c.Reader.Package(c.ctx, e.ID, wanted[0])
		}
	})
}

// ranked returns the versions other than the installed one that a package may get, the most wanted first. e is nil for a new one.
func (c *classic) ranked(e *classicrefs.Entry, listed []version.Version) []version.Version {
	behavior, own := c.behavior, cmp.Or(e, &classicrefs.Entry{})
	if e != nil && c.isTarget(e.ID) {
		behavior = Highest
	}
	// Going back to a version that was asked for may take other packages back too.
	mayFall := !c.Version.IsZero() && version.Compare(c.Version, c.Entry(c.IDs[0]).Version) < 0
	var higher, lower []version.Version
	for _, v := range listed {
		switch {
		case !c.isStableEnough(own.Version, v) && !c.Version.IsPrerelease(), !c.isSafe(own.Version, v), own.Allowed != nil && !own.Allowed.Satisfies(v):
		case e == nil || version.Compare(v, e.Version) > 0:
			higher = append(higher, v)
		case mayFall && !v.Equal(e.Version):
			lower = append(lower, v)
		}
	}
	slices.SortFunc(higher, behavior.compare)
	slices.Reverse(lower)
	return append(higher, lower...)
}

func (c *classic) listed(id string) []version.Version {
	listed, err := c.Reader.Versions(c.ctx, c.name(id))
	c.err = cmp.Or(c.err, err)
	return listed
}

func (c *classic) candidates(id string) iter.Seq[version.Version] {
	return func(yield func(version.Version) bool) {
		e := c.Entry(id)
		isTarget := e != nil && c.isTarget(id)
		if isTarget && !c.Version.IsZero() {
			yield(c.Version)
			return
		}
		if e != nil && !isTarget && !yield(e.Version) {
			return
		}
		for _, v := range c.ranked(e, c.listed(id)) {
			if c.err != nil || !yield(v) {
				return
			}
		}
		if isTarget {
			yield(e.Version)
		}
	}
}

// read returns nil for a package that cannot be read. That is no failure for an installed one that the sources have lost.
func (c *classic) read(id string, v version.Version) *classicrefs.Package {
	p, err := c.Reader.Package(c.ctx, c.name(id), v)
	if e := c.Entry(id); e != nil && e.Version.Equal(v) && errors.Is(err, workspace.ErrAbsent) {
		c.warn(e.Element.Position, "%s is neither restored nor in a source, so what it depends on is not known.", e)
	} else {
		c.err = cmp.Or(c.err, err)
	}
	return p
}

func (c *classic) needs(id string, v version.Version) ([]nuspec.Dependency, bool) {
	p, e := c.read(id, v), c.Entry(id)
	isInstalled := e != nil && e.Version.Equal(v)
	if p == nil || c.behavior == Ignore {
		return nil, isInstalled || p != nil && p.Suits(c.Framework)
	}
	needs := slices.Clone(p.Needs(c.Framework))
	for _, d := range needs {
		c.names[strings.ToLower(d.ID)] = d.ID
	}
	if isInstalled && !c.isTarget(id) {
		// What was already amiss with a package that was not asked about is left so.
		needs = slices.DeleteFunc(needs, func(d nuspec.Dependency) bool {
			return c.Entry(d.ID) == nil || !d.Range.Satisfies(c.Entry(d.ID).Version)
		})
	}
	return needs, isInstalled || p.Suits(c.Framework)
}

func (c *classic) name(id string) string {
	if e := c.Entry(id); e != nil {
		return e.ID
	}
	return cmp.Or(c.names[id], id)
}

func (c *classic) limits(id string) string {
	switch e := c.Entry(id); {
	case e != nil && c.isTarget(id) && !c.Version.IsZero():
		return " as --version asks for"
	case e != nil && e.Allowed != nil:
		return " within allowedVersions " + e.Allowed.Original()
	case e != nil && c.Safe:
		return " that --safe allows"
	case !c.Prerelease:
		return ", prereleases aside"
	}
	return ""
}

// move is a package that changes. A new one has no entry, and from is also nil for one that the sources have lost.
type move struct {
	entry    *classicrefs.Entry
	from, to *classicrefs.Package
}

// moves also adds the packages to the result.
func (c *classic) moves(versions map[string]version.Version) (moves []move) {
	for _, id := range slices.SortedFunc(maps.Keys(versions), ordinal.CompareFold) {
		m, v, row := move{entry: c.Entry(id)}, versions[id], Package{ID: c.name(id), File: c.List.Path}
		if e := m.entry; e != nil {
			m.from, row.From, row.Line = c.read(id, e.Version), e.Version.Original(), e.Element.Position.Line
			row.Latest, row.HeldBy = c.heldBack(e, v)
		}
		if m.entry == nil || !m.entry.Version.Equal(v) {
			m.to = c.read(id, v)
			row.To, moves = m.to.Version.Legacy(), append(moves, m)
		}
		if row.To+row.Latest != "" {
			c.result.Packages = append(c.result.Packages, row)
		}
	}
	return moves
}

func (c *classic) heldBack(e *classicrefs.Entry, chosen version.Version) (latest, heldBy string) {
	if !c.isTarget(e.ID) || !c.Version.IsZero() {
		return "", ""
	}
	listed := c.listed(e.ID)
	newest := c.latest(listed, e.Version, chosen)
	switch {
	case len(listed) == 0:
		c.warn(e.Element.Position, "no source lists %s, so it is not known whether it is outdated.", e.ID)
		return "", ""
	case newest.IsZero():
		return "", ""
	case e.Allowed != nil && !e.Allowed.Satisfies(newest):
		return newest.String(), "allowedVersions " + e.Allowed.Original()
	case !c.isSafe(e.Version, newest):
		return newest.String(), "--safe"
	}
	if p := c.read(e.ID, newest); p != nil && !p.Suits(c.Framework) {
		return newest.String(), "the framework " + c.Framework.ShortName()
	}
	return newest.String(), "dependencies"
}

func (c *classic) edit(moves []move) error {
	var last []xmledit.Node
	for _, m := range moves {
		if m.entry != nil {
			c.List.Set(xmledit.Value{Element: m.entry.Element, Attr: "version"}, m.to.Version.Legacy())
			if m.entry.Element.Attr("targetFramework") != "" && c.File != nil && c.Framework.IsSpecific() {
				c.List.Set(xmledit.Value{Element: m.entry.Element, Attr: "targetFramework"}, c.Framework.ShortName())
			}
		} else if next := slices.IndexFunc(c.Entries, func(e *classicrefs.Entry) bool { return ordinal.CompareFold(e.ID, m.to.ID) > 0 }); next >= 0 {
			c.List.InsertBefore(c.Entries[next].Element, c.row(m.to))
		} else {
			last = append(last, c.row(m.to))
		}
	}
	if c.List.Append(c.List.Root, last...); c.File == nil {
		return c.changes.Put(c.List)
	}
	return errors.Join(c.rewire(moves), c.changes.Put(c.List), c.changes.Put(c.File))
}

func (c *classic) row(p *classicrefs.Package) xmledit.Node {
	row := xmledit.Node{Name: "package", Attrs: []string{"id", p.ID, "version", p.Version.Legacy()}}
	if c.Framework.IsSpecific() {
		row.Attrs = append(row.Attrs, "targetFramework", c.Framework.ShortName())
	}
	if p.DevelopmentDependency {
		row.Attrs = append(row.Attrs, "developmentDependency", "true")
	}
	return row
}
