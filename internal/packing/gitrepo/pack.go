package gitrepo

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
)

const (
	maxKeptBases = 8 * cache.MiByte
	maxDeltas    = 10_000 // git makes no chain longer than 4,095.
)

// lazyFile is opened by the first read after each close.
type lazyFile struct {
	path string
	file *os.File
}

func (f *lazyFile) ReadAt(into []byte, offset int64) (n int, err error) {
	if f.file == nil {
		if f.file, err = os.Open(f.path); err != nil {
			return 0, err
		}
	}
	return f.file.ReadAt(into, offset)
}

func (f *lazyFile) close() {
	if f.file != nil {
		f.file.Close()
		f.file = nil
	}
}

// pack reads a pack file. It follows chains of deltas itself, because go-git's Packfile first maps
// every offset of the pack to its id, and recurses without end where damaged deltas form a circle.
type pack struct {
	lazyFile
	index   index
	scanner *packfile.Scanner
	bases   *cache.BufferLRU // holds an object's type and then its content; shared by all packs
	key     int64            // added to an offset for the key in bases
}

func newPack(pathWithoutExtension string, number int, bases *cache.BufferLRU) *pack {
	p := &pack{bases: bases, key: int64(number) << 44}
	p.path, p.index.path = pathWithoutExtension+".pack", pathWithoutExtension+".idx"
	return p
}

// read returns fs.ErrNotExist for an object that is not in the pack.
func (p *pack) read(id ID) (plumbing.ObjectType, []byte, error) {
	offset, err := p.index.find(id)
	if err != nil {
		return 0, nil, err
	}
	type delta struct {
		offset int64
		data   []byte
	}
	var chain []delta
	var kind plumbing.ObjectType
	var data []byte
	for size := 0; ; {
		if kept, ok := p.bases.Get(p.key + offset); ok {
			kind, data = plumbing.ObjectType(kept[0]), kept[1:]
			break
		}
		var header *packfile.ObjectHeader
		if header, data, err = p.inflate(offset); err != nil {
			return 0, nil, err
		}
		if kind = header.Type; !kind.IsDelta() {
			p.keep(offset, kind, data)
			break
		}
		if size += len(data); len(chain) == maxDeltas || size > maxObjectSize {
			return 0, nil, errors.New("its chain of deltas has no end")
		}
		chain, offset = append(chain, delta{offset, data}), header.OffsetReference
		if kind == plumbing.REFDeltaObject {
			if offset, err = p.index.find(header.Reference); errors.Is(err, fs.ErrNotExist) {
				return 0, nil, errors.New("the base of its delta is not in the pack")
			} else if err != nil {
				return 0, nil, err
			}
		}
	}
	for _, d := range slices.Backward(chain) {
		if data, err = patch(data, d.data); err != nil {
			return 0, nil, err
		}
		p.keep(d.offset, kind, data)
	}
	return kind, data, nil
}

func (p *pack) keep(offset int64, kind plumbing.ObjectType, data []byte) {
	p.bases.Put(p.key+offset, slices.Concat([]byte{byte(kind)}, data))
}

func (p *pack) inflate(offset int64) (*packfile.ObjectHeader, []byte, error) {
	if p.scanner == nil {
		p.scanner = packfile.NewScanner(io.NewSectionReader(&p.lazyFile, 0, math.MaxInt64))
	}
	header, err := p.scanner.SeekObjectHeader(offset)
	if err != nil {
		return nil, nil, err
	}
	if header.Length < 0 || header.Length > maxObjectSize {
		return nil, nil, errTooLarge
	}
	data := bytes.NewBuffer(make([]byte, 0, header.Length))
	_, _, err = p.scanner.NextObject(data)
	return header, data.Bytes(), err
}

func patch(base, delta []byte) ([]byte, error) {
	if _, n := binary.Uvarint(delta); n > 0 { // A delta begins with the sizes of its base and its result.
		if size, _ := binary.Uvarint(delta[n:]); size > maxObjectSize {
			return nil, errTooLarge
		}
	}
	return packfile.PatchDelta(base, delta)
}
