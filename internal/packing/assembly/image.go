package assembly

import (
	"bytes"
	"errors"
	"math"
)

// span is a part of the file. A read outside it gives zeros, and marks the whole file as damaged.
type span struct {
	data    []byte
	damaged *bool
}

func (s span) part(at, length int) span {
	if at < 0 || length < 0 || at > len(s.data) || length > len(s.data)-at {
		*s.damaged = true
		return span{nil, s.damaged}
	}
	return span{s.data[at : at+length], s.damaged}
}

func (s span) from(at int) span { return s.part(at, len(s.data)-at) }

// number reads up to four bytes, least significant first.
func (s span) number(at, size int) int {
	var n uint32
	for i, b := range s.part(at, size).data {
		n |= uint32(b) << (8 * i)
	}
	return int(min(n, math.MaxInt32))
}

// text reads up to a zero byte.
func (s span) text(at int) string {
	s = s.from(at)
	return string(s.part(0, bytes.IndexByte(s.data, 0)).data)
}

// counted splits off the bytes that a compressed length leads.
func (s span) counted() (content, rest span) {
	length, size := s.number(0, 1), 1
	switch {
	case length >= 0xC0:
		length, size = length&0x1F, 4
	case length >= 0x80:
		length, size = length&0x3F, 2
	}
	for i := 1; i < size; i++ {
		length = length<<8 | s.number(i, 1)
	}
	return s.part(size, length), s.from(size + length)
}

// findMetadata follows the headers of a PE file to the root of its metadata (ECMA-335, II.25).
func findMetadata(file span) (span, error) {
	const (
		optionalHeader = 24
		magic64        = 0x20B
		cliDirectory   = 14
		sectionSize    = 40
	)
	if !bytes.HasPrefix(file.data, []byte("MZ")) {
		return span{}, errors.New("it is not a .dll or .exe file")
	}
	header := file.from(file.number(0x3C, 4))
	if !bytes.HasPrefix(header.data, []byte("PE\x00\x00")) {
		return span{}, errDamaged
	}
	directories := optionalHeader + 96
	if header.number(optionalHeader, 2) == magic64 {
		directories += 16
	}
	sections := header.part(optionalHeader+header.number(20, 2), header.number(6, 2)*sectionSize)
	locate := func(address int) span {
		for at := 0; at < len(sections.data); at += sectionSize {
			if start := sections.number(at+12, 4); address >= start && address-start < sections.number(at+16, 4) {
				return file.from(sections.number(at+20, 4)).from(address - start)
			}
		}
		return file.from(-1)
	}
	address := header.number(directories+cliDirectory*8, 4)
	if !*file.damaged && (address == 0 || header.number(directories-4, 4) <= cliDirectory) {
		return span{}, ErrNative
	}
	cli := locate(address)
	root := locate(cli.number(8, 4)).part(0, cli.number(12, 4))
	if !bytes.HasPrefix(root.data, []byte("BSJB")) {
		return span{}, errDamaged
	}
	return root, nil
}

// stream returns the first stream with one of the names, or an empty span.
func stream(root span, names ...string) span {
	headers := root.from(16).from(root.number(12, 4))
	at := 4
	for i := headers.number(2, 2); i > 0 && !*root.damaged; i-- {
		name := headers.text(at + 8)
		for _, wanted := range names {
			if name == wanted {
				return root.part(headers.number(at, 4), headers.number(at+4, 4))
			}
		}
		at += 8 + len(name)&^3 + 4
	}
	return root.part(0, 0)
}
