package inputs

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"

	"github.com/nugettask/nugettask/internal/atomicfile"
)

// A record is this header, four lists (units, variables, observations, recorders) and a checksum.
// Numbers are varints, and a list or a string begins with its length. A recorder names its
// observations and the recorders that it includes by their places in the lists.
const header = "nugettask inputs 2\n"

type stored struct {
	variables    []variable
	observations []observation
	recorders    []*Recorder
	units        []Unit
}

type variable struct {
	name   string
	digest uint64
}

// list is a list that is being written.
type list struct {
	bytes []byte
	count int
}

func (l *list) numbers(values ...uint64) {
	for _, n := range values {
		l.bytes = binary.AppendUvarint(l.bytes, n)
	}
}

func (l *list) text(s string) {
	l.numbers(uint64(len(s)))
	l.bytes = append(l.bytes, s...)
}

// end finishes an item, and returns its place.
func (l *list) end() uint64 {
	l.count++
	return uint64(l.count - 1)
}

type finding struct {
	question
	answer
}

type encoder struct {
	observations, recorders list
	observed                map[finding]uint64
	recorded                map[*Recorder]uint64
}

// Save writes a record of units, with every environment variable that the run has asked for. No recorder may be in use.
func (d *Disk) Save(path string, units []Unit) error {
	e := encoder{observed: map[finding]uint64{}, recorded: map[*Recorder]uint64{}}
	var variables, unitList, file list
	for _, name := range d.askedFor {
		variables.text(name)
		variables.numbers(d.variableDigest(name))
		variables.end()
	}
	for _, unit := range units {
		unitList.text(unit.Name)
		unitList.numbers(e.recorder(unit.Reads))
		unitList.text(string(unit.Note))
		unitList.end()
	}
	file.bytes = []byte(header)
	for _, l := range []list{unitList, variables, e.observations, e.recorders} {
		file.numbers(uint64(l.count))
		file.bytes = append(file.bytes, l.bytes...)
	}
	// Renaming over a file makes ext4 start writing to the disk, which a cache with a checksum can do without.
	_ = os.Remove(path)
	return atomicfile.Write(path, binary.LittleEndian.AppendUint32(file.bytes, crc32.ChecksumIEEE(file.bytes)))
}

func (e *encoder) recorder(r *Recorder) uint64 {
	if place, done := e.recorded[r]; done {
		return place
	}
	own, included := make([]uint64, len(r.own)), make([]uint64, len(r.included))
	const usualSize = 128
	e.observations.bytes = slices.Grow(e.observations.bytes, len(r.own)*usualSize)
	for i, o := range r.own {
		own[i] = e.observation(o)
	}
	for i, other := range r.included {
		included[i] = e.recorder(other)
	}
	for _, places := range [][]uint64{own, included} {
		slices.Sort(places)
		places = slices.Compact(places)
		e.recorders.numbers(uint64(len(places)))
		e.recorders.numbers(places...)
	}
	e.recorded[r] = e.recorders.end()
	return e.recorded[r]
}

func (e *encoder) observation(o *observation) uint64 {
	key := finding{o.question, o.answer}
	if o.how == lookKind {
		key.answer = answer{kind: o.kind}
	}
	// Stamps are many and seldom shared, so looking for equal ones costs more than it saves.
	if o.how != lookStamp {
		if place, done := e.observed[key]; done {
			return place
		}
		e.observed[key] = uint64(e.observations.count)
	}
	var settled uint64
	if key.settled {
		settled = 1
	}
	l, s := &e.observations, key.stamp
	l.text(o.path)
	l.numbers(uint64(o.how), uint64(o.kind), settled, uint64(s.size), uint64(s.modified), uint64(s.changed), s.inode, key.digest)
	return l.end()
}

// decoder reads zeros once it has failed.
type decoder struct {
	bytes  []byte
	text   string // the same bytes, so that strings need no copy each
	at     int
	failed bool
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.bytes[d.at:])
	if d.failed = d.failed || size <= 0; d.failed {
		return 0
	}
	d.at += size
	return n
}

// below reads a number that must be less than limit.
func (d *decoder) below(limit int) int {
	n := d.number()
	if d.failed = d.failed || n >= uint64(limit); d.failed {
		return 0
	}
	return int(n)
}

func (d *decoder) length() int {
	n := d.below(len(d.bytes))
	if d.failed = d.failed || n > len(d.bytes)-d.at; d.failed {
		return 0
	}
	return n
}

func (d *decoder) string() string {
	n := d.length()
	d.at += n
	return d.text[d.at-n : d.at]
}

// decode stops early if mayHold, unless nil, refuses every note.
func decode(disk *Disk, data []byte, mayHold func(note []byte) bool) (s stored, ok bool) {
	end := len(data) - crc32.Size
	if end < len(header) || string(data[:len(header)]) != header || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return s, false
	}
	d := &decoder{bytes: data[:end], text: string(data[:end]), at: len(header)}
	var places []uint64
	for range d.length() {
		name, place, note := d.string(), d.number(), d.string()
		s.units, places = append(s.units, Unit{Name: name, Note: []byte(note)}), append(places, place)
	}
	if mayHold != nil && !slices.ContainsFunc(s.units, func(unit Unit) bool { return mayHold(unit.Note) }) {
		return s, false
	}
	for range d.length() {
		s.variables = append(s.variables, variable{d.string(), d.number()})
	}
	s.observations = make([]observation, d.length())
	for i := range s.observations {
		o := &s.observations[i]
		o.path, o.how, o.kind, o.settled = d.string(), look(d.number()), kind(d.number()), d.number() == 1
		o.stamp = stamp{int64(d.number()), int64(d.number()), int64(d.number()), d.number()}
		o.digest = d.number()
	}
	s.recorders = make([]*Recorder, d.length())
	for i := range s.recorders {
		s.recorders[i] = d.recorder(disk, s.observations, s.recorders[:i])
	}
	for i, place := range places {
		if place >= uint64(len(s.recorders)) {
			return s, false
		}
		s.units[i].Reads = s.recorders[place]
	}
	return s, !d.failed
}

func (d *decoder) recorder(disk *Disk, observations []observation, earlier []*Recorder) *Recorder {
	r := &Recorder{disk: disk, own: make([]*observation, d.length())}
	for i := range r.own {
		if place := d.below(len(observations)); !d.failed {
			r.own[i] = &observations[place]
		}
	}
	r.included = make([]*Recorder, d.length())
	for i := range r.included {
		if place := d.below(len(earlier)); !d.failed {
			r.included[i] = earlier[place]
		}
	}
	return r
}
