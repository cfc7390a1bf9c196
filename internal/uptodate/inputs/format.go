package inputs

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"unsafe"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

// A record is this header, four lists (entries, variables, inputs, recorders) and a checksum.
// Times and digests take eight bytes, other numbers are varints, and a list or a string begins with its length.
// A recorder names its inputs and the recorders that it includes by their places in the lists.
const header = "nugettask inputs 3\n"

// A guess at the reads of an entry, and at the bytes of each.
const usualReads, usualSize = 12, 160

// sparePlaces is how many elements of lists are allocated at once.
const sparePlaces = 4096

type stored struct {
	variables []variable
	inputs    []input
	recorders []Recorder
	entries   []Entry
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

func (l *list) wide(values ...uint64) {
	for _, n := range values {
		l.bytes = binary.LittleEndian.AppendUint64(l.bytes, n)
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

type encoder struct {
	inputs, recorders list
	byQuery           map[query]*input
	places            []uint64 // a stack, of which each recorder that is being written has a part
}

// savedAs is the place that an encoder gave to something. Looking it up in a map took most of the time of a save.
type savedAs struct {
	by    *encoder
	place uint64
}

// Save writes a record of entries, with every environment variable that the run has asked for. No recorder may be in use.
func (d *Disk) Save(path string, entries []Entry) error {
	e := &encoder{byQuery: make(map[query]*input, len(entries)*usualReads)}
	e.inputs.bytes = make([]byte, 0, (len(entries)+8)*usualReads*usualSize)
	var variables, entryList, file list
	for _, name := range d.askedFor {
		variables.text(name)
		variables.numbers(d.variableDigest(name))
		variables.end()
	}
	for _, entry := range entries {
		entryList.text(entry.Name)
		entryList.numbers(e.recorder(entry.Reads))
		entryList.text(string(entry.Result))
		entryList.end()
	}
	lists, size := []list{entryList, variables, e.inputs, e.recorders}, len(header)+crc32.Size
	for _, l := range lists {
		size += binary.MaxVarintLen64 + len(l.bytes)
	}
	file.bytes = append(make([]byte, 0, size), header...)
	for _, l := range lists {
		file.numbers(uint64(l.count))
		file.bytes = append(file.bytes, l.bytes...)
	}
	// Renaming over a file makes ext4 start writing to the disk, which a cache with a checksum can do without.
	_ = os.Remove(path)
	return atomicfile.Write(path, binary.LittleEndian.AppendUint32(file.bytes, crc32.ChecksumIEEE(file.bytes)))
}

func (e *encoder) recorder(r *Recorder) uint64 {
	if r.saved.by == e {
		return r.saved.place
	}
	start := len(e.places)
	e.inputs.bytes = slices.Grow(e.inputs.bytes, len(r.own)*usualSize)
	for _, in := range r.own {
		e.places = append(e.places, e.input(in))
	}
	for _, other := range r.included {
		place := e.recorder(other)
		e.places = append(e.places, place)
	}
	for _, places := range [...][]uint64{e.places[start:][:len(r.own)], e.places[start+len(r.own):]} {
		slices.Sort(places)
		places = slices.Compact(places)
		e.recorders.numbers(uint64(len(places)))
		e.recorders.numbers(places...)
	}
	e.places, r.saved = e.places[:start], savedAs{e, e.recorders.end()}
	return r.saved.place
}

func (e *encoder) input(in *input) uint64 {
	if in.saved.by == e {
		return in.saved.place
	}
	// Stamps are many and seldom shared, so looking for equal ones costs more than it saves.
	if in.aspect != askStamp {
		if same := e.byQuery[in.query]; same != nil && same.saysTheSame(in) {
			return same.saved.place
		}
		e.byQuery[in.query] = in
	}
	l := &e.inputs
	l.text(in.path)
	l.numbers(uint64(in.aspect), uint64(in.kind), bit(in.reliable), bit(in.stampIsOfFolder), uint64(in.stamp.size), in.stamp.inode)
	l.wide(uint64(in.stamp.modified), uint64(in.stamp.changed), in.digest)
	in.saved = savedAs{e, l.end()}
	return in.saved.place
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

func (in *input) saysTheSame(other *input) bool {
	return in.state == other.state || in.kind == other.kind && (in.kind == kindAbsent || in.aspect == askKind)
}

// decoder reads zeros once it has failed.
type decoder struct {
	bytes  []byte
	text   string // the same bytes, so that strings need no copy each
	at     int
	failed bool
}

func (d *decoder) wide() uint64 {
	if d.failed = d.failed || len(d.bytes)-d.at < 8; d.failed {
		return 0
	}
	d.at += 8
	return binary.LittleEndian.Uint64(d.bytes[d.at-8:])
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

// decode stops early if mayBeFresh, unless nil, refuses every entry. The result points into data, which must not change.
func decode(disk *Disk, data []byte, mayBeFresh func(Entry) bool) (s stored, ok bool) {
	end := len(data) - crc32.Size
	if end < len(header) || string(data[:len(header)]) != header || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return s, false
	}
	d := &decoder{bytes: data[:end], text: unsafe.String(&data[0], end), at: len(header)}
	s.entries = make([]Entry, d.length())
	places := make([]uint64, len(s.entries))
	for i := range s.entries {
		name, place, result := d.string(), d.number(), d.string()
		s.entries[i], places[i] = Entry{Name: name, Result: d.bytes[d.at-len(result) : d.at : d.at]}, place
	}
	if mayBeFresh != nil && !slices.ContainsFunc(s.entries, mayBeFresh) {
		return s, false
	}
	s.variables = make([]variable, d.length())
	for i := range s.variables {
		s.variables[i] = variable{d.string(), d.number()}
	}
	s.inputs = make([]input, d.length())
	for i := range s.inputs {
		in := &s.inputs[i]
		in.path, in.aspect, in.kind = d.string(), aspect(d.number()), kind(d.number())
		in.reliable, in.stampIsOfFolder = d.number() == 1, d.number() == 1
		in.stamp = stamp{size: int64(d.number()), inode: d.number(), modified: int64(d.wide()), changed: int64(d.wide())}
		in.digest = d.wide()
	}
	s.recorders = make([]Recorder, d.length())
	var own []*input
	var included []*Recorder
	for i := range s.recorders {
		r := &s.recorders[i]
		r.disk, r.own, r.included = disk, pick(d, s.inputs, &own), pick(d, s.recorders[:i], &included)
	}
	for i, place := range places {
		if place >= uint64(len(s.recorders)) {
			return s, false
		}
		s.entries[i].Reads = &s.recorders[place]
	}
	return s, !d.failed
}

// pick reads a list of places in from. It cuts the list from spare: each new size of allocation costs Go a fresh page or two.
func pick[T any](d *decoder, from []T, spare *[]*T) []*T {
	n := d.length()
	if len(*spare) < n {
		*spare = make([]*T, max(n, min(sparePlaces, len(d.bytes)-d.at)))
	}
	picked := (*spare)[:n:n]
	*spare = (*spare)[n:]
	for i := range picked {
		if place := d.below(len(from)); !d.failed {
			picked[i] = &from[place]
		}
	}
	return picked
}
