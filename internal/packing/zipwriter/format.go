package zipwriter

import (
	"encoding/binary"
	"math"
	"time"
	"unicode/utf8"
)

const (
	localSignature     = 0x04034b50
	centralSignature   = 0x02014b50
	end64Signature     = 0x06064b50
	locator64Signature = 0x07064b50
	endSignature       = 0x06054b50

	versionDeflate = 20
	versionZip64   = 45
	madeOnUnix     = 3 << 8
	flagUTF8       = 1 << 11
	methodDeflate  = 8
	zip64ExtraID   = 1

	// wideSize leaves room for deflate to grow the data, since a header's length is fixed before that is known.
	wideSize = math.MaxUint32 - 16<<20
)

// record is an entry with what writing it has shown.
type record struct {
	*Entry
	offset, packedSize int64
	crc                uint32
	deflated           bool
}

type fields []byte

func (f fields) u16(v int) fields   { return binary.LittleEndian.AppendUint16(f, uint16(v)) }
func (f fields) u32(v int64) fields { return binary.LittleEndian.AppendUint32(f, uint32(v)) }
func (f fields) u64(v int64) fields { return binary.LittleEndian.AppendUint64(f, uint64(v)) }

// wideFields lists what goes in the zip64 extra field. A local header has no offset.
func (r *record) wideFields(central bool) (extra fields) {
	if r.size() >= wideSize {
		extra = extra.u64(r.size()).u64(r.packedSize)
	}
	if central && r.offset >= math.MaxUint32 {
		extra = extra.u64(r.offset)
	}
	if extra == nil {
		return nil
	}
	return append(fields{}.u16(zip64ExtraID).u16(len(extra)), extra...)
}

// appendShared appends the fields that local and central headers have in common.
func (r *record) appendShared(f, extra fields) fields {
	needs, flags, method := versionDeflate, 0, 0
	if extra != nil {
		needs = versionZip64
	}
	if utf8.RuneCountInString(r.Name) != len(r.Name) {
		flags = flagUTF8
	}
	if r.deflated {
		method = methodDeflate
	}
	packedSize, size := r.packedSize, r.size()
	if size >= wideSize {
		packedSize, size = math.MaxUint32, math.MaxUint32
	}
	t := time.Unix(min(max(r.Modified.Unix(), earliest), latest), 0).UTC()
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return f.u16(needs).u16(flags).u16(method).
		u16(hour<<11 | minute<<5 | second/2).u16((year-1980)<<9 | int(month)<<5 | day).
		u32(int64(r.crc)).u32(packedSize).u32(size).u16(len(r.Name)).u16(len(extra))
}

func (r *record) appendLocalHeader(f fields) fields {
	extra := r.wideFields(false)
	f = r.appendShared(f.u32(localSignature), extra)
	return append(append(f, r.Name...), extra...)
}

func (r *record) appendCentralHeader(f fields) fields {
	mode := int64(0o100644)
	if r.Executable {
		mode = 0o100755
	}
	extra := r.wideFields(true)
	f = r.appendShared(f.u32(centralSignature).u16(madeOnUnix|versionZip64), extra)
	f = f.u16(0).u16(0).u16(0) // comment length, disk, internal attributes
	f = f.u32(mode << 16).u32(min(r.offset, math.MaxUint32))
	return append(append(f, r.Name...), extra...)
}

func (a *archive) writeDirectory() error {
	const flushAt = 64 << 10
	start := a.offset
	var f fields
	for i := range a.records {
		if f = a.records[i].appendCentralHeader(f); len(f) < flushAt {
			continue
		}
		if err := a.write(f); err != nil {
			return err
		}
		f = f[:0]
	}
	end, count := a.offset+int64(len(f)), len(a.records)
	if count >= math.MaxUint16 || end >= math.MaxUint32 {
		const end64Length = 44
		f = f.u32(end64Signature).u64(end64Length).u16(madeOnUnix | versionZip64).u16(versionZip64).u32(0).u32(0).
			u64(int64(count)).u64(int64(count)).u64(end - start).u64(start)
		f = f.u32(locator64Signature).u32(0).u64(end).u32(1)
	}
	count = min(count, math.MaxUint16)
	return a.write(f.u32(endSignature).u16(0).u16(0).u16(count).u16(count).
		u32(min(end-start, math.MaxUint32)).u32(min(start, math.MaxUint32)).u16(0))
}
