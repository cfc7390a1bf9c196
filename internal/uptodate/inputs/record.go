package inputs

import "sync/atomic"

// Record is what an earlier run left, checked against the disk as it is now. The zero Record knows nothing.
type Record struct {
	all     []Entry
	entries map[string]Entry
	checked bool // false if a changed variable made it needless to look at any path
	// Renewed says that the check has taken newer stamps, so that saving again makes the next one cheaper.
	Renewed bool
}

// Fresh returns an entry if it is known and nothing that it read has changed. Otherwise it gives the reason.
func (r *Record) Fresh(name string) (entry Entry, whyNot string) {
	entry, known := r.entries[name]
	if !known {
		return Entry{}, "there is no record of it"
	}
	if change := entry.Reads.change; change != "" {
		return Entry{}, change + " changed"
	}
	return entry, ""
}

// All returns the entries as they were saved, fresh or not.
func (r *Record) All() []Entry { return r.all }

// Unchanged returns the paths that an entry stamped, itself or through a recorder that it includes, and that are still the same.
func (r *Record) Unchanged(name string) (paths []string) {
	entry, known := r.entries[name]
	if !known || !r.checked {
		return nil
	}
	for _, reads := range append([]*Recorder{entry.Reads}, entry.Reads.included...) {
		for _, in := range reads.own {
			if in.aspect == askStamp && in.kind == kindFile && !in.stale {
				paths = append(paths, in.path)
			}
		}
	}
	return paths
}

// Load reads and checks a record. One that is absent, damaged or of another format knows nothing.
func (d *Disk) Load(path string) *Record { return d.load(path, nil) }

func (d *Disk) load(path string, mayBeFresh func(Entry) bool) *Record {
	stored, ok := decode(d, readRecord(path), mayBeFresh)
	if !ok {
		return &Record{}
	}
	r := &Record{all: stored.entries, entries: make(map[string]Entry, len(stored.entries))}
	for _, entry := range stored.entries {
		r.entries[entry.Name] = entry
	}
	for _, v := range stored.variables {
		if d.recordVariable(v.name); d.variableDigest(v.name) != v.digest {
			for _, entry := range stored.entries {
				entry.Reads.change = "the environment variable " + v.name
			}
			return r
		}
	}
	stored.skipCleaned(d)
	r.Renewed, r.checked = d.markStale(stored.inputs), true
	// A recorder comes after all that it includes.
	for i := range stored.recorders {
		reads := &stored.recorders[i]
		if reads.change = reads.findChange(); reads.change == "" {
			d.trace.add(reads.own...)
		}
	}
	return r
}

// markStale marks the inputs that have changed. It reports whether saving them again would make the next check cheaper.
func (d *Disk) markStale(inputs []input) (worthSaving bool) {
	var sparedReads, sparedLooks atomic.Int64
	checkEach(inputs, d, func(c *checker, in *input) {
		if in.stale {
			return
		}
		same, renewed := c.compare(in.query, &in.state)
		if in.stale = !same; renewed && in.stampIsOfFolder {
			sparedLooks.Add(1)
		} else if renewed {
			sparedReads.Add(1)
		}
	})
	// Saving a record costs about as much as looking at all its paths, so it is not done to spare only a few.
	return sparedReads.Load() > 0 || int(sparedLooks.Load()) > len(inputs)/8
}

// findChange names an input that has changed, or returns "".
func (r *Recorder) findChange() string {
	if r.change != "" {
		return r.change
	}
	for _, in := range r.own {
		if in.stale {
			return in.path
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

func readRecord(path string) []byte {
	_, info, err := stat(path)
	if err != nil {
		return nil
	}
	data, _ := readFile(path, info.Size)
	return data
}
