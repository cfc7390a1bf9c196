package engine

import (
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Follower is a watcher's part in a restore. A restore by itself ignores what happens in feeds, as NuGet does.
// A follower learns which feeds and packages each project uses, and can have a project resolved again.
// Its methods are called from several goroutines.
type Follower interface {
	// WhyStale returns why a project must be looked at though its recorded inputs hold, or "".
	WhyStale(project string) string
	// Begin comes before a project's packages are looked for. feeds are its sources that are folders.
	// packagesDir is the global packages folder, or "" for packages.config.
	// It reports whether the project must be resolved even if its outputs look right.
	Begin(project, packagesDir string, feeds []string) (resolve bool)
	// End gives the .sha512 files of the packages that the project now uses.
	End(project string, hashFiles []string)
}

// beginFollowed tells a follower, if there is one, of a project, and reports whether it wants it resolved again.
func beginFollowed(follower Follower, p *dgspec.Project, settings *nugetconfig.Settings) (resolve bool) {
	if follower == nil {
		return false
	}
	sources := make([]*nugetconfig.Source, len(p.Sources))
	for i, location := range p.Sources {
		sources[i] = settings.Source(location)
	}
	return follower.Begin(p.Path, p.PackagesPath, nugetconfig.Folders(sources))
}
