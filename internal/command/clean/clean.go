// Package clean measures and clears what restore and pack keep outside projects: the global packages folder,
// the HTTP cache, and the records by which a run knows that it has nothing to do.
//
// It is safe beside a running restore: it removes nothing until our own restores have finished, keeps new ones waiting,
// and takes NuGet's lock on each package. It removes only what has the shape of a package or of one of our entries,
// whatever else the folders hold.
package clean

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

// Cache is the folders of one user.
type Cache struct {
	Env            environ.Env
	PackagesFolder string
	// DryRun makes Remove and Prune only say what they would remove.
	DryRun bool
	// Log, which may be nil, is told of long waits.
	Log func(*diag.Diagnostic)
}

// Remove removes a version of a package, or with the zero version all. Their downloads leave the HTTP cache too,
// so that the next restore asks the source again.
func (c Cache) Remove(ctx context.Context, id string, v version.Version) ([]Entry, error) {
	prefix := strings.ToLower(id) + "/"
	isWanted := func(p *globalpackages.Package) bool {
		return strings.HasPrefix(p.Path, prefix) && (v.IsZero() || p.Path == prefix+v.Key())
	}
	return c.clear(ctx, func() []Entry {
		packages := c.packages(isWanted)
		downloads := slices.DeleteFunc(c.downloads().Entries, func(download Entry) bool {
			return !slices.ContainsFunc(packages, func(p Entry) bool { return isCopy(download, p.installed.ArchivePath()) })
		})
		return append(packages, downloads...)
	})
}

func isCopy(download Entry, archive string) bool {
	if info, err := os.Stat(archive); err != nil || info.Size() != download.Size {
		return false
	}
	a, errA := os.ReadFile(download.Path)
	b, errB := os.ReadFile(archive)
	return errA == nil && errB == nil && bytes.Equal(a, b)
}

// Limits say what Prune keeps.
type Limits struct {
	// UsedSince is the oldest last use to keep. The zero time keeps all.
	UsedSince time.Time
	// MaxSize is for all folders together. A negative one is no limit.
	MaxSize int64
}

// Prune removes entries, the least recently used first, until the rest are within the limits.
func (c Cache) Prune(ctx context.Context, limits Limits) ([]Entry, error) {
	return c.clear(ctx, func() []Entry { return overLimits(c.Folders(), limits) })
}

func overLimits(folders []Folder, limits Limits) []Entry {
	var all []Entry
	for _, folder := range folders {
		all = append(all, folder.Entries...)
	}
	slices.SortStableFunc(all, func(a, b Entry) int { return a.LastUse.Compare(b.LastUse) })
	total := Size(all)
	for i, e := range all {
		if !e.LastUse.Before(limits.UsedSince) && (limits.MaxSize < 0 || total <= limits.MaxSize) {
			return all[:i]
		}
		total -= e.Size
	}
	return all
}

// clear removes what choose returns, and returns what it has removed. It chooses under the lock, so that a restore
// that it has waited for counts as a use.
func (c Cache) clear(ctx context.Context, choose func() []Entry) (removed []Entry, err error) {
	if c.DryRun {
		return choose(), nil
	}
	release, err := nugetlock.New(c.Env, c.Log).ClearCaches(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	pool := globalpackages.NewPool(globalpackages.Options{Env: c.Env, Log: c.Log})
	var failures []error
	for _, e := range choose() {
		switch err := e.remove(ctx, pool); {
		case err == nil:
			removed = append(removed, e)
		case ctx.Err() != nil:
			return removed, ctx.Err()
		default:
			failures = append(failures, fmt.Errorf("%s cannot be removed: %w", e.Path, err))
		}
	}
	return removed, errors.Join(failures...)
}

func (e Entry) remove(ctx context.Context, pool *globalpackages.Pool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if e.installed == nil {
		return os.RemoveAll(e.Path)
	}
	err := pool.Remove(ctx, e.installed)
	_ = os.Remove(filepath.Dir(e.Path)) // It stays if it has other versions.
	return err
}
