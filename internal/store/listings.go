package store

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/inputs"
)

// Listings remembers the files of packages from run to run. Walking a package's folders was a quarter of a restore,
// and checking that none of them has changed takes about a third of that time.
type Listings struct {
	disk   *inputs.Disk
	place  *inputs.Store
	record func() *inputs.Record

	mu     sync.Mutex
	used   map[string]inputs.Unit
	walked bool
}

// NewListings keeps its record in place, which must be of disk. Nothing is read until it is needed.
func NewListings(disk *inputs.Disk, place *inputs.Store) *Listings {
	return &Listings{disk: disk, place: place, record: sync.OnceValue(place.Load), used: map[string]inputs.Unit{}}
}

// Preload reads and checks the record.
func (l *Listings) Preload() { l.record() }

func (l *Listings) filesOf(p *Package) ([]string, error) {
	// The hash tells a package that was replaced after the record was checked.
	name := p.Folder + " " + p.ContentHash
	unit, whyNot := l.record().Fresh(name)
	if whyNot != "" {
		reads := l.disk.Recorder()
		reads.Include(l.place.Program)
		files, err := p.walk(reads, "", 0)
		if err != nil {
			return nil, err
		}
		slices.Sort(files) // So that later runs find them in order.
		unit = inputs.Unit{Name: name, Reads: reads, Note: []byte(strings.Join(files, "\x00"))}
	}
	l.mu.Lock()
	l.used[name], l.walked = unit, l.walked || whyNot != ""
	l.mu.Unlock()
	if len(unit.Note) == 0 {
		return nil, nil
	}
	return strings.Split(string(unit.Note), "\x00"), nil
}

// Save records what was walked. With keepUnused, packages that this run did not ask for stay in the record.
func (l *Listings) Save(keepUnused bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.used) == 0 || !l.walked && !l.record().Renewed {
		return
	}
	units := slices.Collect(maps.Values(l.used))
	if keepUnused {
		for unit := range l.record().AllFresh {
			if _, isUsed := l.used[unit.Name]; !isUsed {
				units = append(units, unit)
			}
		}
	}
	l.place.Save(units)
}
