// Package follow lets a watcher follow the restores that it starts, through their context.
// A restore by itself ignores what happens in feeds, as NuGet does. A follower learns which feeds and packages
// each project uses, and can have a project resolved again.
package follow

import "context"

// Follower is told of a restore as it goes. Its methods are called from several goroutines.
type Follower interface {
	// Doubts returns why a project must be looked at though its recorded inputs hold, or "".
	Doubts(project string) string
	// Begin comes before a project's packages are looked for. feeds are its sources that are folders.
	// packagesDir is the global packages folder, or "" for packages.config.
	// It reports whether the project must be resolved even if its outputs look right.
	Begin(project, packagesDir string, feeds []string) (resolve bool)
	// End gives the .sha512 files of the packages that the project now uses.
	End(project string, hashFiles []string)
}

type key struct{}

// With returns a context whose restores tell f.
func With(ctx context.Context, f Follower) context.Context { return context.WithValue(ctx, key{}, f) }

// From returns the follower of a context, or nil.
func From(ctx context.Context) Follower {
	f, _ := ctx.Value(key{}).(Follower)
	return f
}
