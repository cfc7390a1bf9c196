// Package push publishes packages to a V3, V2 or folder feed, as `dotnet nuget push` does.
//
// Unlike NuGet it checks all files before it sends the first, sends several at a time but each after those that
// it depends on, and goes on with the others when one fails.
package push

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/source/feed"
)

const (
	maxUploads     = 4
	defaultTimeout = 5 * time.Minute
)

// Options say what to push, and where.
type Options struct {
	Dir        string // absolute; relative paths start here
	Env        environ.Env
	ConfigFile string   // absolute; empty for the files that apply in Dir
	Paths      []string // of packages, with or without wildcards

	Source, SymbolSource string // a name, a URL or a folder
	APIKey, SymbolAPIKey string
	Timeout              time.Duration // how long an upload may stand still; 0 for five minutes

	NoSymbols, SkipDuplicate, NoServiceEndpoint, AllowInsecure, Interactive, DryRun bool

	// These may be nil, and are called from several goroutines.
	Log      func(*diag.Diagnostic)
	Done     func(File) // told of each file that was pushed or skipped
	Progress func(sent, total int64, name string)
	Observe  func(feed.Exchange)
}

func (o *Options) warnf(format string, args ...any) {
	if o.Log != nil {
		o.Log(diag.Warningf(diag.Position{}, "", format, args...))
	}
}

// Outcome is what became of a file.
type Outcome string

// The outcomes.
const (
	Planned Outcome = "planned" // in a dry run
	Pushed  Outcome = "pushed"
	Skipped Outcome = "skipped" // the feed has that version
	Failed  Outcome = "failed"
	NotSent Outcome = "not sent" // what must go before it has failed, or the run was interrupted
)

// File is a package or a symbol package.
type File struct {
	Path, ID, Version string
	Destination       string // a URL without secrets, or a folder
	Outcome           Outcome
}

// Run returns the files, each after those that it depends on. It returns none if it fails before any is sent.
func Run(ctx context.Context, o Options) ([]File, error) {
	paths, err := findFiles(&o)
	if err != nil {
		return nil, err
	}
	pool := feed.NewPool(feed.Options{Env: o.Env, NoCache: true, Interactive: o.Interactive, Log: o.Log, Observe: o.Observe})
	defer pool.Close()
	to, err := findDestinations(ctx, &o, pool)
	if err != nil {
		return nil, err
	}
	uploads, err := plan(ctx, &o, paths, to)
	if err != nil {
		return nil, err
	}
	if !o.DryRun {
		sendAll(ctx, &o, uploads)
	}
	var files []File
	var failures []error
	for _, u := range uploads {
		files, failures = append(files, u.File), append(failures, u.err)
	}
	if err = errors.Join(failures...); ctx.Err() != nil {
		err = ctx.Err()
	}
	return files, err
}

func sendAll(ctx context.Context, o *Options, uploads []*upload) {
	var total int64
	var sent atomic.Int64
	var all sync.WaitGroup
	slots := make(chan struct{}, maxUploads)
	for _, u := range uploads {
		total += u.info.Size()
	}
	for _, u := range uploads {
		var position atomic.Int64 // goes back with each new try
		u.moved = func(to int64) {
			if now := sent.Add(to - position.Swap(to)); o.Progress != nil {
				o.Progress(now, total, u.name())
			}
		}
		all.Go(func() {
			defer close(u.done)
			defer u.moved(u.info.Size())
			if u.Outcome = NotSent; u.awaitTurn() {
				slots <- struct{}{}
				defer func() { <-slots }()
				u.send(ctx, o)
			}
		})
	}
	all.Wait()
}

// awaitTurn reports whether all that must go before u is on the feed.
func (u *upload) awaitTurn() bool {
	for _, earlier := range u.after {
		if <-earlier.done; earlier.Outcome != Pushed && earlier.Outcome != Skipped {
			return false
		}
	}
	return true
}

var errDuplicate = errors.New("the feed has that version already")

func (u *upload) send(ctx context.Context, o *Options) {
	if ctx.Err() != nil {
		return
	}
	var err error
	if u.owner != nil && u.owner.Outcome == Skipped && u.owner.to.hasOther(ctx, u.owner) {
		o.warnf("%s is left out, because the feed's %s %s is another build.", u.name(), u.ID, u.Version)
		u.Outcome = Skipped
	} else if err = u.to.push(ctx, u); err == nil {
		u.Outcome = Pushed
	} else if errors.Is(err, errDuplicate) && o.SkipDuplicate {
		u.Outcome = Skipped
	} else {
		if errors.Is(err, errDuplicate) {
			err = fmt.Errorf("%w. Give the package a new version, or pass over it with --skip-duplicate", err)
		}
		u.Outcome, u.err = Failed, diag.Errorf(diag.In(u.Path), "", "The push to %s failed: %w.", u.Destination, err)
		return
	}
	if o.Done != nil {
		o.Done(u.File)
	}
}
