// Package fswatch waits until files change.
//
// An event is only a hint to look: the caller's own comparison with the disk says whether anything changed.
// So it does not matter how a file was saved, in what order events come, or whether the queue overflowed.
// Watches are on folders, never on files, and on every folder above them, since any may be renamed or replaced.
// Without events, the monitor looks at intervals.
package fswatch

import (
	"context"
	"errors"
	"io/fs"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// quiet is how long after the last event a save counts as finished.
	quiet = 10 * time.Millisecond
	// More than burst events are a checkout or a build, which has longer gaps.
	burst      = 32
	burstQuiet = 100 * time.Millisecond
	// longestWait bounds the wait for quiet, so that a file which is always being written starves no other.
	longestWait = time.Second

	pollInterval = 200 * time.Millisecond
	// pollShare keeps polling to about a tenth of a core, however many files there are.
	pollShare = 10
	// backupInterval is for polling beside events that may be lost.
	backupInterval = time.Second
)

// Paths says where to look.
type Paths interface {
	// Paths calls visit with each absolute path that matters. It need not exist. If listed, the names in it matter too.
	Paths(visit func(path string, listed bool))
}

// Subject is what is watched.
type Subject interface {
	Paths
	// Changed compares them with the disk. Await calls it last when the disk is quiet.
	Changed() bool
}

// Monitor is for one goroutine.
type Monitor struct {
	polls    bool
	degraded func(cause error)
	addWatch func(*fsnotify.Watcher, string) error
	// losesEvents is set for kqueue, where fsnotify stops looking for a folder's new names at a dangling link or an unreadable file.
	losesEvents bool

	events  *fsnotify.Watcher // nil until it is needed
	watched map[string]bool
	closing sync.WaitGroup

	// These are shared with the goroutine that reads events.
	list      atomic.Pointer[watchList]
	lastEvent atomic.Pointer[time.Time]
	count     atomic.Int64 // of events since the watches were last put in place
	displaced atomic.Bool  // a watch may no longer be on the folder that has its path
	wake      chan struct{}
}

// New returns a monitor. Unless poll is set it uses events, and calls degraded if it must give them up.
func New(poll bool, degraded func(cause error)) *Monitor {
	m := &Monitor{polls: poll, degraded: degraded, addWatch: (*fsnotify.Watcher).Add, wake: make(chan struct{}, 1)}
	m.losesEvents = runtime.GOOS != "linux" && runtime.GOOS != "windows"
	m.list.Store(&watchList{})
	return m
}

// Close releases the watches.
func (m *Monitor) Close() {
	m.dropWatches()
	m.closing.Wait()
}

// Await returns once the subject has changed and the disk is quiet, or with the error of ctx.
func (m *Monitor) Await(ctx context.Context, subject Subject) error {
	if runtime.GOOS == "windows" {
		defer m.Close() // A watch is an open handle, which would keep the caller from replacing its folder.
	}
	for ctx.Err() == nil {
		if !m.polls {
			m.placeWatches(subject)
		}
		// This look covers whatever happened before the watches were in place.
		start := time.Now()
		if subject.Changed() {
			m.lastEvent.Store(&start)
			m.awaitQuiet(ctx)
			subject.Changed() // What it saw may have been half done.
			break
		}
		if m.polls {
			sleep(ctx, max(pollInterval, pollShare*time.Since(start)))
			continue
		}
		if !m.list.Load().covers(newWatchList(subject)) {
			continue // The look has come upon new paths, such as the folder of a package that is half written.
		}
		var backup <-chan time.Time
		if m.losesEvents {
			backup = time.After(max(backupInterval, pollShare*time.Since(start)))
		}
		select {
		case <-ctx.Done():
		case <-backup:
		case <-m.wake:
			if m.awaitQuiet(ctx); subject.Changed() {
				return ctx.Err()
			}
		}
	}
	return ctx.Err()
}

func (m *Monitor) awaitQuiet(ctx context.Context) {
	for limit := time.Now().Add(longestWait); ctx.Err() == nil && time.Now().Before(limit); {
		left := quiet - time.Since(*m.lastEvent.Load())
		if m.count.Load() > burst {
			left += burstQuiet - quiet
		}
		if left <= 0 {
			return
		}
		sleep(ctx, left)
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// placeWatches puts the watches in place. A folder may appear between the making of the list and the watch on its parent,
// so it goes on until a new list has nothing more.
func (m *Monitor) placeWatches(subject Subject) {
	for again := true; again; {
		select {
		case <-m.wake:
		default:
		}
		m.count.Store(0)
		if m.displaced.Swap(false) {
			m.dropWatches()
		}
		found := newWatchList(subject)
		again = !m.list.Swap(found).covers(found) || m.events == nil
		if err := m.watchFolders(found); err != nil {
			m.polls = true
			m.dropWatches()
			m.count.Store(0)
			m.degraded(err)
			return
		}
	}
}

func (m *Monitor) watchFolders(found *watchList) (err error) {
	if m.events == nil {
		if m.events, err = fsnotify.NewWatcher(); err != nil {
			return err
		}
		m.watched = map[string]bool{}
		go m.listen(m.events)
	}
	for folder := range m.watched {
		if !found.folders[folder] {
			delete(m.watched, folder)
			_ = m.events.Remove(folder) // It went with its folder, if this fails.
		}
	}
	for _, folder := range found.parentsFirst {
		if m.watched[folder] {
			continue
		}
		switch err := m.addWatch(m.events, folder); {
		case err == nil:
			m.watched[folder] = true
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), errors.Is(err, fs.ErrPermission):
			// Its parent will tell if that changes.
		default:
			return err
		}
	}
	return nil
}

// dropWatches does not wait: Linux takes some 10 ms to close a watcher.
func (m *Monitor) dropWatches() {
	if old := m.events; old != nil {
		m.events = nil
		m.closing.Go(func() { _ = old.Close() })
	}
}

func (m *Monitor) listen(events *fsnotify.Watcher) {
	for {
		select {
		case event, open := <-events.Events:
			if !open {
				return
			}
			m.consider(event)
		case _, open := <-events.Errors:
			if !open {
				return
			}
			// The queue overflowed, and any event may be lost.
			m.displaced.Store(true)
			m.signal()
		}
	}
}

func (m *Monitor) consider(event fsnotify.Event) {
	list, isRename := m.list.Load(), event.Has(fsnotify.Create|fsnotify.Remove|fsnotify.Rename)
	if isRename && list.isFolder(event.Name) {
		m.displaced.Store(true)
	}
	if list.concerns(event.Name, isRename) {
		m.signal()
	}
}

func (m *Monitor) signal() {
	now := time.Now()
	m.lastEvent.Store(&now)
	m.count.Add(1)
	select {
	case m.wake <- struct{}{}:
	default:
	}
}
