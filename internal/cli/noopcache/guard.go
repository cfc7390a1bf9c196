package noopcache

import (
	"sync"

	"github.com/nugettask/nugettask/internal/uptodate/fswatch"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// manyProjects is where looking at every stamp starts to take milliseconds.
const manyProjects = 200

// guard keeps a sentry on the trace of the last large solution. There is only one, because the user's other programs need watches too.
type guard struct {
	mu      sync.Mutex
	trace   *inputs.Trace
	sentry  *fswatch.Sentry // nil until it is posted, and if it cannot be
	posting sync.WaitGroup
}

// holds reports whether nothing in a trace has changed.
func (g *guard) holds(trace *inputs.Trace, isLarge bool) bool {
	if g.vouches(trace) {
		// The files that people edit may be written in ways that a sentry misses.
		return len(trace.ChangesInContent()) == 0
	}
	holds := len(trace.Changes()) == 0
	if holds && isLarge {
		g.turnTo(trace)
	}
	return holds
}

func (g *guard) vouches(trace *inputs.Trace) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.trace != trace || g.sentry == nil {
		return false
	}
	if !g.sentry.Vouches() {
		g.dismiss()
	}
	return g.sentry != nil
}

// turnTo posts a sentry in the background, unless that has been tried for the trace.
func (g *guard) turnTo(trace *inputs.Trace) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.trace == trace {
		return
	}
	g.dismiss()
	g.trace = trace
	g.posting.Go(func() {
		sentry := fswatch.Post(trace)
		if sentry == nil {
			return
		}
		// This look covers the time before the sentry was there.
		holds := len(trace.Changes()) == 0
		g.mu.Lock()
		defer g.mu.Unlock()
		if holds && g.trace == trace && g.sentry == nil {
			g.sentry = sentry
		} else {
			g.posting.Go(sentry.Close)
		}
	})
}

// dismiss does not wait: closing takes the kernel some 10 ms.
func (g *guard) dismiss() {
	if g.sentry != nil {
		g.posting.Go(g.sentry.Close)
	}
	g.trace, g.sentry = nil, nil
}

func (g *guard) close() {
	g.mu.Lock()
	g.dismiss()
	g.mu.Unlock()
	g.posting.Wait()
}
