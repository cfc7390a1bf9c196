package finder

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/restorelog"
)

// Explain says why no version of a package fits a range, and what to do. route is how the project comes to need it.
func (f *Finder) Explain(ctx context.Context, id string, versions *version.Range, route string) restorelog.Entry {
	feeds := f.FeedsFor(id)
	switch {
	case len(f.Feeds) == 0:
		return restorelog.Errorf("NU1100", "%s: there is no package source. Add one to nuget.config, or pass --source.", route)
	case len(feeds) == 0:
		return restorelog.Errorf("NU1100", "%s: source mapping allows no source for %s. Add a pattern for it to <packageSourceMapping>.", route, id)
	}
	var all []version.Version
	var names, offers []string
	for _, from := range feeds {
		listed, _ := from.Versions(ctx, id) // A failure here was reported, or ignored on request, by the search.
		all, names = append(all, listed...), append(names, from.Source.Name)
		if len(listed) > 0 {
			offers = append(offers, fmt.Sprintf("%s has %d (the nearest is %s)", from.Source.Name, len(listed), nearest(listed, versions)))
		}
	}
	unasked := ""
	if len(feeds) < len(f.Feeds) {
		unasked = " Source mapping rules out the other sources."
	}
	switch {
	case len(all) == 0:
		return restorelog.Errorf("NU1101", "%s: no package %s exists in %s.%s Check the id, or add the source that has it.",
			route, id, strings.Join(names, ", "), unasked)
	case !versions.AllowsPrerelease() && onlyPrereleasesFit(all, versions):
		return restorelog.Errorf("NU1103", "%s: only prereleases of %s fit; %s.%s Name a prerelease version to use one.",
			route, id, strings.Join(offers, ", "), unasked)
	}
	return restorelog.Errorf("NU1102", "%s: no version of %s fits; %s.%s Use a version that exists, or add the source that has this one.",
		route, id, strings.Join(offers, ", "), unasked)
}

func onlyPrereleasesFit(all []version.Version, versions *version.Range) bool {
	return slices.ContainsFunc(all, versions.Satisfies) &&
		!slices.ContainsFunc(all, func(v version.Version) bool { return !v.IsPrerelease() && versions.Satisfies(v) })
}

// nearest returns the first of sorted that reaches the lower bound, or else the last.
func nearest(sorted []version.Version, versions *version.Range) version.Version {
	at, _ := slices.BinarySearchFunc(sorted, versions.Min, version.Compare)
	return sorted[min(at, len(sorted)-1)]
}
