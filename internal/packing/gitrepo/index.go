package gitrepo

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"sort"
)

const (
	idSize         = len(ID{})
	indexSignature = "\xfftOc\x00\x00\x00\x02"
	indexTables    = int64(len(indexSignature) + 256*4) // where the ids begin; checksums and offsets follow them
)

// index is a pack's .idx file, of which only the parts that are searched are read.
// go-git's decoder reads and hashes all of it first, which for 300,000 objects takes longer than packing a project.
type index struct {
	lazyFile
	ends  []byte // for each first byte, how many ids begin with it or a lower one
	parts [256]*indexPart
}

// indexPart has the objects whose ids begin with one byte, in order.
type indexPart struct{ ids, offsets []byte }

// find returns an object's offset in the pack, or fs.ErrNotExist.
func (x *index) find(id ID) (int64, error) {
	part, err := x.part(id[0])
	if err != nil {
		return 0, err
	}
	i, found := sort.Find(len(part.ids)/idSize, func(i int) int { return bytes.Compare(id[:], part.ids[i*idSize:][:idSize]) })
	if !found {
		return 0, fs.ErrNotExist
	}
	const isLarge = 1 << 31 // The other bits then give a row in the table of 64-bit offsets.
	offset := int64(binary.BigEndian.Uint32(part.offsets[4*i:]))
	if offset < isLarge {
		return offset, nil
	}
	large, err := x.read(indexTables+x.end(255)*int64(idSize+8)+8*(offset-isLarge), 8)
	if err != nil {
		return 0, err
	}
	return int64(binary.BigEndian.Uint64(large)), nil
}

func (x *index) part(first byte) (*indexPart, error) {
	if part := x.parts[first]; part != nil {
		return part, nil
	}
	if x.ends == nil {
		header, err := x.read(0, indexTables)
		if err != nil {
			return nil, err
		}
		if !bytes.HasPrefix(header, []byte(indexSignature)) {
			return nil, errors.New("the pack's index is not of version 2")
		}
		x.ends = header[len(indexSignature):]
	}
	start := x.end(int(first) - 1)
	count := x.end(int(first)) - start
	ids, err := x.read(indexTables+start*int64(idSize), count*int64(idSize))
	if err != nil {
		return nil, err
	}
	offsets, err := x.read(indexTables+x.end(255)*int64(idSize+4)+start*4, count*4)
	if err != nil {
		return nil, err
	}
	x.parts[first] = &indexPart{ids, offsets}
	return x.parts[first], nil
}

func (x *index) end(first int) int64 {
	if first < 0 {
		return 0
	}
	return int64(binary.BigEndian.Uint32(x.ends[4*first:]))
}

func (x *index) read(offset, size int64) ([]byte, error) {
	if size < 0 || size > maxObjectSize {
		return nil, errors.New("the pack's index is malformed")
	}
	data := make([]byte, size)
	if _, err := x.ReadAt(data, offset); err != nil {
		return nil, fmt.Errorf("the pack's index: %w", err)
	}
	return data, nil
}
