package inputs

import "github.com/nugettask/nugettask/internal/base/paging"

// Unit is a piece of work that need not be done again while its reads hold.
type Unit struct {
	Name  string
	Reads *Recorder
	Note  []byte // what the caller needs in place of the work's result
}

// Record is what an earlier run left, checked against the disk as it is now. The zero Record knows nothing.
type Record struct {
	units   map[string]Unit
	checked bool // false if a variable made that needless
	// Renewed says that stamps have settled or moved, so that saving again makes the next check cheaper.
	Renewed bool
}

// Fresh returns a unit if it is known and nothing that it read has changed. Otherwise it gives the reason.
func (r *Record) Fresh(name string) (unit Unit, whyNot string) {
	unit, known := r.units[name]
	if !known {
		return Unit{}, "there is no record of it"
	}
	if change := unit.Reads.change; change != "" {
		return Unit{}, change + " changed"
	}
	return unit, ""
}

// Unchanged returns the paths that a unit stamped, itself or through a recorder that it includes, and that are still the same.
func (r *Record) Unchanged(name string) (paths []string) {
	unit, known := r.units[name]
	if !known || !r.checked {
		return nil
	}
	for _, reads := range append([]*Recorder{unit.Reads}, unit.Reads.included...) {
		for _, o := range reads.own {
			if o.how == lookStamp && o.kind == kindFile && !o.outdated {
				paths = append(paths, o.path)
			}
		}
	}
	return paths
}

// Load reads and checks a record. One that is absent, damaged or of another format knows nothing.
func (d *Disk) Load(path string) *Record { return d.load(path, nil) }

func (d *Disk) load(path string, mayHold func(note []byte) bool) *Record {
	stored, ok := decode(d, observeBytes(path), mayHold)
	if !ok {
		return &Record{}
	}
	r := &Record{units: make(map[string]Unit, len(stored.units))}
	for _, unit := range stored.units {
		r.units[unit.Name] = unit
	}
	for _, v := range stored.variables {
		if d.noteVariable(v.name); d.variableDigest(v.name) != v.digest {
			for _, unit := range stored.units {
				unit.Reads.change = "the environment variable " + v.name
			}
			return r
		}
	}
	stored.giveUpCleaned(d.started)
	r.Renewed, r.checked = d.check(stored.observations), true
	// A recorder comes after all that it includes.
	for i := range stored.recorders {
		reads := &stored.recorders[i]
		if reads.change = reads.findChange(); reads.change == "" {
			d.trace.add(reads.own...)
		}
	}
	return r
}

func (r *Recorder) findChange() string {
	if r.change != "" {
		return r.change
	}
	for _, o := range r.own {
		if o.outdated {
			return o.path
		}
	}
	for _, included := range r.included {
		if included.change != "" {
			return included.change
		}
	}
	return ""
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
	const memoryPerByte = 5 // To decode and check it.
	paging.Expect(stamp.size * memoryPerByte)
	data, _ := readFile(path, stamp.size)
	return data
}
