// Package watch keeps restores and packages current while files change.
//
// It watches what the last run read or looked for, and the folder feeds that its projects use. Only the packs
// and restores whose inputs changed run again, packs first. A run that fails is reported, and the watch goes on.
//
// It goes beyond NuGet in two ways. When a folder feed gains or loses a package, the projects that use a package
// with that id are resolved again, so floating versions move. And when it packs a version that is installed
// from the folder that it packs into, it replaces that copy, and restores the projects that use it.
package watch

import (
	"context"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/structcopy"
	"github.com/nugettask/nugettask/internal/command/watcher"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/pack"
	"github.com/nugettask/nugettask/restore"
)

// Options says what to keep current. It needs at least one pack or restore. Their Force applies to the first run only.
type Options struct {
	Packs    []pack.Options
	Restores []restore.Options
	// Poll looks at the files five times a second, for mounts that send no events.
	Poll bool
	// Report, unless nil, gets each event, on the goroutine that called Run.
	Report func(Event)
}

// Event is one run, or else a notice, which has only Diagnostics.
type Event struct {
	// Changed lists the files that caused the run, or else the folders whose listing did, in order. It is empty for the first.
	Changed []string
	// Packs and Restores are the results of those that ran.
	Packs    []pack.Result
	Restores []restore.Result
	// Replaced lists the packages whose stale copy was taken out of a global packages folder.
	Replaced []pack.Package
	// Diagnostics holds those of all the results, and the watch's own.
	Diagnostics []*Diagnostic
	Duration    time.Duration
}

// Diagnostic is a message with a severity, NuGet's code if it has one, and a position.
// Its Error method gives the line that MSBuild understands.
type Diagnostic = diag.Diagnostic

// Run packs and restores, and does so again after each change, until ctx ends.
// It returns nil then. An error is a mistake in the options.
func Run(ctx context.Context, options Options) error {
	inner := watcher.Options{
		Packs: structcopy.To[[]packing.Options](options.Packs), Restores: structcopy.To[[]restoring.Options](options.Restores), Poll: options.Poll,
	}
	if options.Report != nil {
		inner.Report = func(event watcher.Event) { options.Report(structcopy.To[Event](event)) }
	}
	return watcher.Run(ctx, inner)
}
