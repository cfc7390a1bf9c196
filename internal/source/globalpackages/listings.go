package globalpackages

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Listings remembers the files of packages from run to run. Walking a package's folders was a quarter of a restore,
// and checking that none of them has changed takes about a third of that time.
type Listings struct {
	disk    *inputs.Disk
	place   func() *inputs.Store
	earlier func() map[string]inputs.Entry
	checked memo.Map[string, bool]
	trusted atomic.Pointer[map[string]bool]

	mu     sync.Mutex
	used   map[string]inputs.Entry
	walked bool
}

// NewListings keeps its record in a subfolder of the cache folder, under a key. Nothing is read until it is needed.
func NewListings(disk *inputs.Disk, folder string, key ...any) *Listings {
	l := &Listings{disk: disk, used: map[string]inputs.Entry{}}
	l.place = sync.OnceValue(func() *inputs.Store { return disk.Store(folder, key...) })
	l.earlier = sync.OnceValue(func() map[string]inputs.Entry {
		entries := map[string]inputs.Entry{}
		for _, entry := range l.place().LoadUnchecked() {
			entries[entry.Name] = entry
		}
		return entries
	})
	return l
}

// Trust names, by their .sha512 files, the packages that existing assets files list. NuGet reuses those lists of files
// unchecked, so only the top folder of such a package is checked.
func (l *Listings) Trust(hashPaths map[string]bool) { l.trusted.Store(&hashPaths) }

func (l *Listings) holds(entry inputs.Entry) bool {
	return l.checked.Get(entry.Name, func() bool { return entry.Reads.IsUnchanged(nil) })
}

func (l *Listings) serves(entry inputs.Entry, p *Package) bool {
	if trusted := l.trusted.Load(); trusted != nil && (*trusted)[p.hashPath] {
		top := p.file("")
		return entry.Reads.IsUnchanged(func(path string) bool { return path == top })
	}
	return l.holds(entry)
}

func (l *Listings) filesOf(p *Package) ([]string, error) {
	// The hash tells a package that was replaced after the record was checked.
	name := p.Folder + " " + p.ContentHash
	entry, known := l.earlier()[name]
	mustWalk := !known || !l.serves(entry, p)
	if mustWalk {
		reads := l.disk.Recorder()
		reads.Include(l.place().Program)
		files, err := p.walk(reads, "", 0)
		if err != nil {
			return nil, err
		}
		slices.Sort(files) // So that later runs find them in order.
		entry = inputs.Entry{Name: name, Reads: reads, Result: []byte(strings.Join(files, "\x00"))}
	}
	l.mu.Lock()
	l.used[name], l.walked = entry, l.walked || mustWalk
	l.mu.Unlock()
	if len(entry.Result) == 0 {
		return nil, nil
	}
	return strings.Split(string(entry.Result), "\x00"), nil
}

// Save records what was walked. With keepUnused, packages that this run did not ask for stay in the record.
func (l *Listings) Save(keepUnused bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.walked {
		return
	}
	entries := l.used
	if keepUnused {
		entries = maps.Clone(l.earlier())
		maps.Copy(entries, l.used)
	}
	l.place().Save(slices.Collect(maps.Values(entries)))
}
