package watcher

import (
	"context"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/version"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// installedCopies takes stale copies of what the watch packs out of the global packages folders that it restores into.
// The projects that used a copy then miss it, and their restore installs the new one.
type installedCopies struct {
	mu       sync.Mutex
	folders  map[string]*globalpackages.Folders
	packages map[string]packing.Package // by path

	replaced []packing.Package
	failures []*Diagnostic
}

// packed checks new packages against the folders that are known.
func (c *installedCopies) packed(ctx context.Context, packages []packing.Package) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.packages == nil {
		c.packages = map[string]packing.Package{}
	}
	for _, p := range packages {
		_, known := c.packages[p.Path]
		if known && p.UpToDate || !ordinal.HasSuffixFold(p.Path, ".nupkg") || ordinal.HasSuffixFold(p.Path, ".symbols.nupkg") {
			continue
		}
		c.packages[p.Path] = packing.Package{Path: p.Path, ID: p.ID, Version: p.Version, Size: p.Size}
		for _, s := range c.folders {
			c.evict(ctx, s, c.packages[p.Path])
		}
	}
}

// addFolder checks a new global packages folder against the packages that are known.
// Other projects wait meanwhile, so none reads a stale copy.
func (c *installedCopies) addFolder(ctx context.Context, packagesDir string, env environ.Env) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.folders[packagesDir] != nil {
		return
	}
	if c.folders == nil {
		c.folders = map[string]*globalpackages.Folders{}
	}
	c.folders[packagesDir] = globalpackages.NewPool(globalpackages.Options{Env: env}).Open(packagesDir, nil, nil)
	for _, p := range c.packages {
		c.evict(ctx, c.folders[packagesDir], p)
	}
}

func (c *installedCopies) evict(ctx context.Context, from *globalpackages.Folders, p packing.Package) {
	v, _ := version.Parse(p.Version) // Pack has checked it.
	evicted, err := from.EvictStale(ctx, p.ID, v, p.Path)
	if err != nil {
		c.failures = append(c.failures, diag.Errorf(diag.In(p.Path), "",
			"the installed copy of %s %s cannot be replaced: %w. Close what uses it, and save the library again.", p.ID, p.Version, err))
	} else if evicted && !slices.ContainsFunc(c.replaced, func(other packing.Package) bool { return other.Path == p.Path }) {
		c.replaced = append(c.replaced, p)
	}
}

// take returns what was replaced since the last call, and adds the failures to a list.
func (c *installedCopies) take(diagnostics []*Diagnostic) ([]packing.Package, []*Diagnostic) {
	replaced, failures := c.replaced, c.failures
	c.replaced, c.failures = nil, nil
	return replaced, append(diagnostics, failures...)
}
