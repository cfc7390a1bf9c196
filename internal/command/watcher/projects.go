package watcher

import (
	"context"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// projects follows the restores of one job, and knows the feeds and packages of each project.
type projects struct {
	watcher *watcher
	env     environ.Env
	ctx     context.Context // of the current run

	mu    sync.Mutex // needed only during a run
	known map[string]*project
}

type project struct {
	feeds     []string
	hashFiles []string
	reason    string // why it must be resolved again
}

func (p *projects) WhyStale(path string) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.known[path] == nil {
		return "the watch has yet to learn its feeds"
	}
	return p.known[path].reason
}

func (p *projects) Begin(path, packagesDir string, feeds []string) (resolve bool) {
	p.watcher.feeds.add(feeds)
	if packagesDir != "" {
		p.watcher.copies.addFolder(p.ctx, packagesDir, p.env)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.known[path] == nil {
		p.known[path] = &project{}
	}
	p.known[path].feeds = feeds
	return p.known[path].reason != ""
}

func (p *projects) End(path string, hashFiles []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.known[path].hashFiles, p.known[path].reason = hashFiles, ""
}

// markAffected marks the projects that a change in a feed may give other packages, and reports whether there are any.
func (p *projects) markAffected(a feedChange) (found bool) {
	for _, known := range p.known {
		if slices.Contains(known.feeds, a.feed) && slices.ContainsFunc(known.hashFiles, a.hasIDOf) {
			known.reason, found = a.path+" changed", true
		}
	}
	return found
}

func (p *projects) useFeed(feed string) bool {
	for _, known := range p.known {
		if slices.Contains(known.feeds, feed) {
			return true
		}
	}
	return false
}
