package update

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/command/changeset"
	"github.com/nugettask/nugettask/internal/command/workspace"
	"github.com/nugettask/nugettask/internal/file/xmledit"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
)

// maxDryRuns bounds the search for versions that agree. Each takes a package back by one version at least.
const maxDryRuns = 300

// references is the update of the projects that use PackageReference.
type references struct {
	*run
	*places
	// known holds the clashes that were there before, which are not ours to mend.
	known map[clashKey]bool
}

// restoring is what is to be restored once the files are written.
type restoring struct{ projects, outputs []string }

func (r *run) planReferences() (restoring, error) {
	found, err := r.findPlaces()
	if err != nil || len(found.all) == 0 {
		return restoring{}, err
	}
	refs := &references{run: r, places: found, known: map[clashKey]bool{}}
	// The projects need not restore as they are: that may be why they are updated.
	before, _ := refs.dryRun(changeset.Set{}, refs.projects(func(*place) bool { return true }))
	refs.learn(before)
	for range maxDryRuns {
		changes, err := refs.choose()
		if err != nil {
			return restoring{}, err
		}
		affected := refs.projects(func(p *place) bool { return !p.chosen.IsZero() })
		outcome, err := refs.dryRun(changes, affected)
		if r.ctx.Err() == nil && refs.adjust(outcome) {
			continue
		}
		maps.Copy(r.changes, changes)
		return restoring{affected, outcome.Outputs()}, cmp.Or(refs.reportDryRun(outcome, err), refs.report())
	}
	return restoring{}, errors.New("no versions were found that suit all packages. Update a few at a time with --id.")
}

// reportDryRun passes on the diagnostics of the last dry run. Its failure is only a warning when no restore follows.
func (r *references) reportDryRun(outcome workspace.Outcome, failure error) error {
	const advice = "the projects would not restore with the new versions. Update fewer packages with --id, or use --safe."
	switch restores := !r.DryRun && !r.NoRestore; {
	case failure != nil && (restores || r.ctx.Err() != nil):
		return errors.Join(failure, errors.New(advice))
	case restores:
		return nil
	}
	for _, d := range outcome.Diagnostics {
		d.Severity, r.result.Diagnostics = min(d.Severity, diag.Warning), append(r.result.Diagnostics, d)
	}
	if failure != nil {
		r.warn(diag.Position{}, advice)
	}
	return nil
}

// projects returns the named ones that depend on some of the places, themselves or through a reference.
func (r *references) projects(counts func(*place) bool) (paths []string) {
	direct := map[string]bool{}
	for _, p := range r.all {
		for _, u := range p.uses {
			direct[u.project] = direct[u.project] || counts(p)
		}
	}
	for _, p := range r.workspace.Named() {
		if p.PackagesConfig == "" && slices.ContainsFunc(r.workspace.Closure(p), func(other *inspect.Project) bool { return direct[other.Path] }) {
			paths = append(paths, p.Path)
		}
	}
	return paths
}

// dryRun resolves projects with the changes in memory. It leaves out those that need MSBuild, which would not see the changes.
func (r *references) dryRun(changes changeset.Set, projects []string) (workspace.Outcome, error) {
	projects = slices.DeleteFunc(slices.Clone(projects), func(path string) bool {
		return r.workspace.WhyMSBuild(r.workspace.Find(path)) != nil
	})
	if len(projects) == 0 {
		return workspace.Outcome{}, nil
	}
	return r.workspace.Inspect(r.ctx, inspect.Request{Depth: inspect.Resolve, Files: changes.Files(), Only: projects}, workspace.DryRunProperties())
}

// learn notes the clashes that exist, and the central versions that pin a package, and then marks the targets.
func (r *references) learn(before workspace.Outcome) {
	pinned := map[useKey]bool{}
	for _, p := range before.Projects {
		for _, g := range p.Graphs {
			for _, c := range clashes(g) {
				r.known[c.key(g)] = true
			}
			for _, n := range g.Nodes {
				pinned[useKey{p.Path, g.Target.Framework, n.Key()}] = n.Pinned
			}
		}
	}
	for _, p := range r.all {
		for i := range p.uses {
			u := &p.uses[i]
			u.isUsed = u.isUsed || pinned[u.useKey]
			p.isTarget = p.isTarget || u.named && r.isTarget(u.id) && (u.isUsed || len(r.IDs) > 0)
		}
	}
}

// choose gives each place its version, and returns the edits.
func (r *references) choose() (changeset.Set, error) {
	failures := make(map[*place]*error, len(r.all))
	for _, p := range r.all {
		failures[p] = new(error)
	}
	parallel.Each(r.all, workspace.Requests, func(p *place) { p.chosen, *failures[p] = r.best(p) })
	edited := map[*xmledit.Document]*xmledit.Document{}
	var all []error
	for _, p := range r.all {
		if all = append(all, diag.Failure(diag.From(*failures[p], p.value.Position()))); !p.chosen.IsZero() {
			if edited[p.file] == nil {
				edited[p.file] = p.file.Clone()
			}
			edited[p.file].Set(p.value, p.text())
		}
	}
	changes := changeset.Set{}
	for _, file := range edited {
		all = append(all, changes.Put(file))
	}
	return changes, errors.Join(all...)
}

// listed returns the versions that all packages of a place have.
func (r *references) listed(p *place) (common []version.Version, err error) {
	for i, u := range p.packages() {
		own, err := u.reader.Versions(r.ctx, u.name)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			common = slices.Clone(own)
		}
		common = slices.DeleteFunc(common, func(v version.Version) bool { return !slices.ContainsFunc(own, v.Equal) })
	}
	return common, nil
}

// best returns the highest version that a target may get, and the lowest that another place must get. Zero means that it stays.
func (r *references) best(p *place) (version.Version, error) {
	var none version.Version
	switch {
	case p.isTarget && !r.Version.IsZero():
		return r.asked(p)
	case !p.isTarget && p.floor.IsZero(), p.isFixed() != "":
		return none, nil
	}
	listed, err := r.listed(p)
	if p.isTarget {
		slices.Reverse(listed)
	}
	for _, v := range listed {
		if !r.mayGet(p, v) {
			continue
		}
		if unsuited, err := r.unsuited(p, v); err != nil {
			return none, err
		} else if unsuited == "" {
			return v, nil
		}
	}
	return none, err
}

func (r *references) mayGet(p *place, v version.Version) bool {
	current := p.current.Min
	return version.Compare(v, current) > 0 && p.current.Satisfies(v) && r.isSafe(current, v) &&
		(r.isStableEnough(current, v) || v.Equal(p.floor)) && (p.floor.IsZero() || version.Compare(v, p.floor) >= 0) &&
		!slices.ContainsFunc(p.refused, v.Equal) && !slices.ContainsFunc(p.ceilings, func(c *version.Range) bool { return !c.Satisfies(v) })
}

// asked checks the version of --version.
func (r *references) asked(p *place) (version.Version, error) {
	var none version.Version
	switch at, v := p.value.Position(), r.Version; {
	case p.computed != "":
		return none, diag.Errorf(at, "", "the version is computed from %s. Change it by hand.", p.computed)
	case !p.current.IsExact() && !version.NewRange(none, false, p.current.Max, p.current.MaxInclusive).Satisfies(v):
		return none, diag.Errorf(at, "", "%s %s is outside the range %s. Change that first.", r.IDs[0], v, p.current.Original())
	case !r.isSafe(p.current.Min, v):
		return none, diag.Errorf(at, "", "--safe does not let %s %s become %s.", r.IDs[0], p.current.Original(), v)
	case v.Equal(p.current.Min) && p.current.PrefersMin():
		return none, nil
	}
	for _, u := range p.packages() {
		if _, err := u.reader.Package(r.ctx, u.name, r.Version); err != nil {
			return none, err
		}
	}
	return r.Version, nil
}

// unsuited returns a framework that a version has nothing for, or "". One that the present version has nothing for either
// gets by on a fallback, and does not count.
func (r *references) unsuited(p *place, v version.Version) (string, error) {
	for _, u := range p.uses {
		if !u.isUsed {
			continue
		}
		next, err := u.reader.Package(r.ctx, u.name, v)
		if err != nil {
			return "", err
		}
		if next.Suits(u.framework) {
			continue
		}
		if now, err := u.reader.Package(r.ctx, u.name, p.current.Min); err != nil || now.Suits(u.framework) {
			return u.framework.ShortName(), nil
		}
	}
	return "", nil
}

// report adds the packages that move or are outdated to the result.
func (r *references) report() error {
	for _, p := range r.all {
		var seen []string
		for _, u := range p.packages() {
			if slices.Contains(seen, u.id) {
				continue
			}
			seen = append(seen, u.id)
			at := p.value.Position()
			row := Package{ID: u.name, File: at.File, Line: at.Line, From: p.current.Original()}
			if !p.chosen.IsZero() {
				row.To = p.text()
			}
			if err := r.explain(p, u, &row); err != nil {
				return err
			}
			if row.To+row.Latest != "" {
				r.result.Packages = append(r.result.Packages, row)
			}
		}
	}
	return nil
}

// explain says which newer version a target does not get, and why.
func (r *references) explain(p *place, u use, row *Package) error {
	if !p.isTarget || !r.isTarget(u.id) || !r.Version.IsZero() {
		return nil
	}
	listed, err := u.reader.Versions(r.ctx, u.name)
	if len(listed) == 0 && err == nil {
		r.warn(p.value.Position(), "no source lists %s, so it is not known whether it is outdated.", u.name)
	}
	has := p.chosen
	if has.IsZero() {
		has, _ = p.current.Best(listed)
	}
	newest := r.latest(listed, p.current.Min, has)
	if newest.IsZero() || version.Compare(newest, p.current.Min) <= 0 {
		return err
	}
	row.Latest = newest.String()
	row.HeldBy, err = r.heldBy(p, newest)
	return err
}

func (r *references) heldBy(p *place, newest version.Version) (string, error) {
	switch common, err := r.listed(p); {
	case p.isFixed() != "" || err != nil:
		return p.isFixed(), err
	case !p.current.Satisfies(newest):
		return "the range " + p.current.Original(), nil
	case !r.isSafe(p.current.Min, newest):
		return "--safe", nil
	case !slices.ContainsFunc(common, newest.Equal):
		return "the other packages that share its version", nil
	}
	if unsuited, err := r.unsuited(p, newest); unsuited != "" || err != nil {
		return "the framework " + unsuited, err
	}
	return p.heldBy, nil
}
