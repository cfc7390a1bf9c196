package lockfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/assets"
	"github.com/nugettask/nugettask/internal/restoring/resolve"
)

// Build returns the lock file of what was resolved. It is nil if a graph was left with two versions of one id, which the file cannot hold.
func Build(p *assets.Project) *File {
	f := &File{format: formatPlain}
	if p.Spec.RepeatsFramework() {
		f.format = formatAliases
	} else if p.Spec.Central.Enabled {
		f.format = formatCentral
	}
	var portable []assets.Use // of the same framework without a runtime, which comes first
	for _, t := range p.SortedTargets() {
		locked := &target{framework: t.Target.Framework, runtime: t.Runtime}
		if f.format == formatAliases {
			locked.alias = t.Target.Alias
		}
		if t.Runtime == "" {
			portable = t.Uses
		}
		for _, use := range t.Uses {
			if t.Runtime == "" || !slices.ContainsFunc(portable, use.SameAssets) {
				locked.entries = append(locked.entries, entryOf(use, t.Target))
			}
		}
		if len(t.Undecided) > 0 && locked.repeatsID() {
			return nil
		}
		order := []string{direct, transitive, project, centralTransitive}
		slices.SortStableFunc(locked.entries, func(a, b *entry) int { return slices.Index(order, a.kind) - slices.Index(order, b.kind) })
		f.targets = append(f.targets, locked)
	}
	return f
}

func (t *target) repeatsID() bool {
	ids := map[string]bool{}
	for _, e := range t.entries {
		ids[e.id] = true
	}
	return len(ids) < len(t.entries)
}

func entryOf(use assets.Use, of *dgspec.Target) *entry {
	e := &entry{id: use.ID, kind: project}
	for _, edge := range assets.Dependencies(use.Library) {
		versions := edge.Range.String()
		if use.Kind == resolve.Package {
			versions = edge.Range.WithoutStar().Short()
		}
		e.dependencies = append(e.dependencies, jsonfile.Member[string]{Name: edge.ID, Value: versions})
	}
	if use.Kind == resolve.Project {
		// A name that only comes from the file's is in lower case, so that it reads the same on every file system.
		if ordinal.ComparePaths(filesearch.Stem(use.Spec.Path), use.ID) == 0 {
			e.id = use.Key()
		}
		return e
	}
	e.kind, e.resolved, e.contentHash = transitive, use.Version, use.Installed.ContentHash
	if d := of.Dependency(use.ID); d != nil {
		e.kind, e.requested = direct, cmp.Or(d.Range, version.All)
	} else if central := of.CentralVersions.Find(use.Key()); central != nil {
		e.kind, e.requested = centralTransitive, central
	}
	return e
}

// ContentHashes returns the content hash of each locked package, by id/version in lower case.
func (f *File) ContentHashes() map[string]string {
	hashes := map[string]string{}
	for _, t := range f.targets {
		for _, e := range t.entries {
			if !e.is(project) {
				hashes[strings.ToLower(e.id)+"/"+e.resolved.Key()] = e.contentHash
			}
		}
	}
	return hashes
}

// ChangedContent lists the packages whose content is not what the file locks.
func (f *File) ChangedContent(p *assets.Project) (changed []string) {
	hashes := f.ContentHashes()
	for _, use := range p.Libraries() {
		if use.Installed != nil && hashes[use.Key()+"/"+use.Version.Key()] != use.Installed.ContentHash {
			changed = append(changed, use.ID+" "+use.Version.String())
		}
	}
	return changed
}
