package watch

import (
	"context"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/internal/environ"
	"github.com/nugettask/nugettask/internal/ordinal"
	"github.com/nugettask/nugettask/internal/store"
	"github.com/nugettask/nugettask/internal/version"
	"github.com/nugettask/nugettask/pack"
)

// copies takes stale copies of what the watch packs out of the global packages folders that it restores into.
// The projects that used a copy then miss it, and their restore installs the new one.
type copies struct {
	mu       sync.Mutex
	stores   map[string]*store.Store
	packages map[string]pack.Package // by path

	replaced []pack.Package
	failures []*Diagnostic
}

// packed checks new packages against the folders that are known.
func (c *copies) packed(ctx context.Context, packages []pack.Package) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.packages == nil {
		c.packages = map[string]pack.Package{}
	}
	for _, p := range packages {
		_, known := c.packages[p.Path]
		if known && p.UpToDate || !ordinal.HasSuffixFold(p.Path, ".nupkg") || ordinal.HasSuffixFold(p.Path, ".symbols.nupkg") {
			continue
		}
		c.packages[p.Path] = pack.Package{Path: p.Path, ID: p.ID, Version: p.Version, Size: p.Size}
		for _, s := range c.stores {
			c.evict(ctx, s, c.packages[p.Path])
		}
	}
}

// meet checks a new folder against the packages that are known. Other projects wait meanwhile, so none reads a stale copy.
func (c *copies) meet(ctx context.Context, packagesDir string, env environ.Env) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stores[packagesDir] != nil {
		return
	}
	if c.stores == nil {
		c.stores = map[string]*store.Store{}
	}
	c.stores[packagesDir] = store.NewPool(store.Options{Env: env}).Open(packagesDir, nil, nil)
	for _, p := range c.packages {
		c.evict(ctx, c.stores[packagesDir], p)
	}
}

func (c *copies) evict(ctx context.Context, from *store.Store, p pack.Package) {
	v, _ := version.Parse(p.Version) // Pack has checked it.
	evicted, err := from.EvictStale(ctx, p.ID, v, p.Path)
	if err != nil {
		c.failures = append(c.failures, diag.Errorf(diag.In(p.Path), "",
			"the installed copy of %s %s cannot be replaced: %w. Close what uses it, and save the library again.", p.ID, p.Version, err))
	} else if evicted && !slices.ContainsFunc(c.replaced, func(other pack.Package) bool { return other.Path == p.Path }) {
		c.replaced = append(c.replaced, p)
	}
}

// take returns what was replaced since the last call, and adds the failures to a list.
func (c *copies) take(diagnostics []*Diagnostic) ([]pack.Package, []*Diagnostic) {
	replaced, failures := c.replaced, c.failures
	c.replaced, c.failures = nil, nil
	return replaced, append(diagnostics, failures...)
}
