package inputs

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/parallel"
)

// Unit is a piece of work that need not be done again while its reads hold.
type Unit struct {
	Name  string
	Reads *Recorder
	Note  []byte // what the caller needs in place of the work's result
}

// Record is what an earlier run left, checked against the disk as it is now. The zero Record knows nothing.
type Record struct {
	units   map[string]Unit
	changes map[*Recorder]string // for each recorder whose reads no longer hold, one that changed
	// Renewed says that stamps have settled or moved, so that saving again makes the next check cheaper.
	Renewed bool
}

// Fresh returns a unit if it is known and nothing that it read has changed. Otherwise it gives the reason.
func (r *Record) Fresh(name string) (unit Unit, whyNot string) {
	unit, known := r.units[name]
	if !known {
		return Unit{}, "there is no record of it"
	}
	if change := r.changes[unit.Reads]; change != "" {
		return Unit{}, change + " changed"
	}
	return unit, ""
}

// AllFresh yields the units in which nothing has changed.
func (r *Record) AllFresh(yield func(Unit) bool) {
	for _, unit := range r.units {
		if r.changes[unit.Reads] == "" && !yield(unit) {
			return
		}
	}
}

// Load reads and checks a record. One that is absent, damaged or of another format knows nothing.
func (d *Disk) Load(path string) *Record { return d.load(path, nil) }

func (d *Disk) load(path string, mayHold func(note []byte) bool) *Record {
	stored, ok := decode(d, observeBytes(path), mayHold)
	if !ok {
		return &Record{}
	}
	r := &Record{units: make(map[string]Unit, len(stored.units)), changes: map[*Recorder]string{}}
	for _, unit := range stored.units {
		r.units[unit.Name] = unit
	}
	for _, v := range stored.variables {
		if d.noteVariable(v.name); d.variableDigest(v.name) != v.digest {
			for _, unit := range stored.units {
				r.changes[unit.Reads] = "the environment variable " + v.name
			}
			return r
		}
	}
	r.Renewed = d.check(stored.observations)
	// A recorder comes after all that it includes.
	for _, reads := range stored.recorders {
		if change := r.changeIn(reads); change != "" {
			r.changes[reads] = change
		} else {
			d.trace.add(reads.own...)
		}
	}
	return r
}

func (r *Record) changeIn(reads *Recorder) string {
	for _, o := range reads.own {
		if o.outdated {
			return o.path
		}
	}
	if len(r.changes) > 0 {
		for _, included := range reads.included {
			if change := r.changes[included]; change != "" {
				return change
			}
		}
	}
	return ""
}

// check marks the observations that no longer hold, on all cores if there are many.
func (d *Disk) check(observations []observation) (renewed bool) {
	var anyRenewed atomic.Bool
	parallel.Each(slices.Collect(slices.Chunk(observations, 256)), runtime.GOMAXPROCS(0), func(batch []observation) {
		for i := range batch {
			holds, renewed := batch[i].holds(batch[i].question, d.started)
			if batch[i].outdated = !holds; renewed {
				anyRenewed.Store(true)
			}
		}
	})
	return anyRenewed.Load()
}

// variableDigest covers both ways to look a variable up.
func (d *Disk) variableDigest(name string) uint64 {
	if name == todayName {
		return digest([]byte(d.today(false) + d.today(true)))
	}
	folded, isSet := d.env.Fold(name)
	if !isSet {
		return 0
	}
	return digest([]byte(name + "\x00" + d.env.Get(name) + "\x00" + folded))
}

func observeBytes(path string) []byte {
	_, stamp, err := stat(path)
	if err != nil {
		return nil
	}
	data, _ := readFile(path, stamp.size)
	return data
}
