package inputs

// Record is what an earlier run left, checked against the disk as it is now. The zero Record knows nothing.
type Record struct {
	entries map[string]Entry
	checked bool // false if a variable made that needless
	// Renewed says that stamps have settled or moved, so that saving again makes the next check cheaper.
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

// Unchanged returns the paths that an entry stamped, itself or through a recorder that it includes, and that are still the same.
func (r *Record) Unchanged(name string) (paths []string) {
	entry, known := r.entries[name]
	if !known || !r.checked {
		return nil
	}
	for _, reads := range append([]*Recorder{entry.Reads}, entry.Reads.included...) {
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

func (d *Disk) load(path string, mayHold func(Entry) bool) *Record {
	stored, ok := decode(d, observeBytes(path), mayHold)
	if !ok {
		return &Record{}
	}
	r := &Record{entries: make(map[string]Entry, len(stored.entries))}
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
	data, _ := readFile(path, stamp.size)
	return data
}
