package cli

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/nugettask/nugettask/internal/cli/server"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

const (
	meterDelay    = 200 * time.Millisecond // Most runs end before this, and should not flicker.
	meterInterval = 80 * time.Millisecond
	meterRest     = time.Second // After this long without work, new work counts as another run.
	speedSamples  = 25          // The speed is that of the last two seconds.
	shownPackages = 6
)

// meter gathers the progress of a run, and shows it at intervals while there is work. It is safe for concurrent use.
type meter struct {
	show func(server.Progress)

	mu          sync.Mutex
	timer       *time.Timer // nil while there is no work
	lastWork    time.Time
	lastCount   time.Time
	closed      bool
	done, total int64
	label       string
	open        map[int64]web.Exchange
	finished    int   // packages
	bytes       int64 // of packages
	samples     []sample
}

type sample struct {
	at    time.Time
	bytes int64
}

// count says that done of total units are finished.
func (m *meter) count(done, total int64, label string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.wake(); m.total != total || m.label != label || done > m.done || m.done == m.total { // Workers may report out of order.
		m.done, m.total, m.label, m.lastCount = done, total, label, time.Now()
	}
}

func (m *meter) observe(e web.Exchange) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.wake(); isDownload(e) {
		m.bytes += e.Read - m.open[e.ID].Read
		if e.Ended && e.Err == nil {
			m.finished++
		}
	}
	if m.open[e.ID] = e; e.Ended {
		delete(m.open, e.ID)
	}
}

func isDownload(e web.Exchange) bool { return e.Package != "" && e.Status == http.StatusOK }

func (m *meter) wake() {
	if m.timer != nil {
		return
	}
	delay := meterInterval
	if now := time.Now(); now.Sub(m.lastWork) > meterRest {
		delay, m.finished, m.bytes, m.samples = meterDelay, 0, 0, []sample{{at: now}}
	}
	if m.open == nil {
		m.open = map[int64]web.Exchange{}
	}
	m.timer = time.AfterFunc(delay, m.tick)
}

func (m *meter) tick() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed || m.timer == nil {
		return
	}
	m.lastWork = time.Now()
	p := m.read(m.lastWork)
	if m.show(p); p == (server.Progress{}) {
		m.timer = nil
	} else {
		m.timer.Reset(meterInterval)
	}
}

// read returns the zero Progress if nothing is under way.
func (m *meter) read(now time.Time) (p server.Progress) {
	if m.done < m.total {
		p = server.Progress{Done: m.done, Total: m.total, Label: m.label}
	}
	m.samples = append(m.samples[max(len(m.samples)-speedSamples, 0):], sample{now, m.bytes})
	open := slices.SortedFunc(maps.Values(m.open), func(a, b web.Exchange) int { return cmp.Compare(a.ID, b.ID) })
	downloads := slices.DeleteFunc(slices.Clone(open), func(e web.Exchange) bool { return !isDownload(e) })
	switch {
	case len(downloads) > 0 || len(open) > 0 && m.finished > 0:
		first := m.samples[0]
		p.Downloads = &server.Downloads{
			Finished: m.finished, Active: len(downloads), Bytes: m.bytes,
			BytesPerSecond: int64(float64(m.bytes-first.bytes) / max(now.Sub(first.at), time.Millisecond).Seconds()),
		}
		for _, e := range downloads[:min(len(downloads), shownPackages)] {
			p.Downloads.Packages = append(p.Downloads.Packages, server.Download{Name: e.Package, Read: e.Read, Size: e.Size})
		}
	case len(open) > 0 && (p.Total == 0 || now.Sub(m.lastCount) > meterDelay): // A bar that stands still says nothing.
		p = server.Progress{Label: "Waiting for a source"}
		if address, err := url.Parse(open[0].Address); err == nil {
			p.Label = "Waiting for " + address.Host
		}
	}
	return p
}

// restart ends a run of a command that runs again and again.
func (m *meter) restart() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.timer != nil {
		m.timer.Stop()
	}
	m.timer, m.lastWork, m.done, m.total = nil, time.Time{}, 0, 0
	m.show(server.Progress{})
}

// close takes the progress off the screen for good.
func (m *meter) close() {
	m.mu.Lock()
	m.closed = true
	m.mu.Unlock()
	m.restart()
}
