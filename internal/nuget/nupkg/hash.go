package nupkg

import (
	"bytes"
	"cmp"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash"
	"io"
	"slices"
)

const signatureName = ".signature.p7s"

// The fixed parts of a zip file's directory.
const (
	headerMagic, headerSize = "PK\x01\x02", 46
	endMagic, endSize       = "PK\x05\x06", 22
)

var errSignedLayout = errors.New("its zip directory is not one that a signed package can have")

// Signature returns the entry that holds the package's signature, if it has one.
func (a *Archive) Signature() (Entry, bool) {
	const utf8Flag = 1 << 11 // NuGet takes an entry with it for an ordinary file.
	for _, e := range slices.Backward(a.Entries) {
		if e.file.Name == signatureName && e.file.Flags&utf8Flag == 0 {
			return e, true
		}
	}
	return Entry{}, false
}

// Hashes returns SHA-512, in base64, of the archive and of its content. They differ for a signed package,
// whose content is the archive as it was before signing.
func (a *Archive) Hashes() (archive, content string, err error) {
	shared, rest := a.size, io.Reader(bytes.NewReader(nil))
	if _, signed := a.Signature(); signed {
		if shared, rest, err = a.splitAtSignature(); err != nil {
			return "", "", err
		}
	}
	// Nearly all bytes come before the signature, and are hashed once for both.
	whole := sha512.New()
	if err := a.copyRange(whole, 0, shared); err != nil {
		return "", "", err
	}
	unsigned, err := whole.(hash.Cloner).Clone()
	if err == nil {
		_, err = copyBuffered(unsigned, rest)
	}
	if err = cmp.Or(err, a.copyRange(whole, shared, a.size)); err != nil {
		return "", "", err
	}
	return base64.StdEncoding.EncodeToString(whole.Sum(nil)), base64.StdEncoding.EncodeToString(unsigned.Sum(nil)), nil
}

// record is an entry's header in the directory, and the place of the entry itself.
type record struct {
	header      []byte
	start, end  int64
	isSignature bool
}

// WriteUnsigned writes a signed archive without its signature entry: the bytes that the signature covers.
func (a *Archive) WriteUnsigned(out io.Writer) error {
	before, rest, err := a.splitAtSignature()
	if err == nil {
		err = a.copyRange(out, 0, before)
	}
	if err == nil {
		_, err = copyBuffered(out, rest)
	}
	return err
}

// splitAtSignature returns where the signature entry starts, and what stood from there on before signing.
func (a *Archive) splitAtSignature() (start int64, rest io.Reader, err error) {
	records, end, err := a.readDirectory()
	if err != nil {
		return 0, nil, err
	}
	byPlace := slices.SortedFunc(slices.Values(records), func(x, y *record) int { return cmp.Compare(x.start, y.start) })
	le := binary.LittleEndian
	var signature *record
	var written int64
	for i, r := range byPlace {
		if i+1 < len(byPlace) {
			r.end = byPlace[i+1].start
		}
		if r.isSignature && signature != nil {
			return 0, nil, errors.New("it has two signatures")
		} else if r.isSignature {
			signature = r
			continue
		}
		le.PutUint32(r.header[42:], uint32(written))
		written += r.end - r.start
	}
	if signature == nil {
		return 0, nil, errSignedLayout
	}
	var directory []byte
	for _, r := range records {
		if r != signature {
			directory = append(directory, r.header...)
		}
	}
	le.PutUint16(end[8:], le.Uint16(end[8:])-1)
	le.PutUint16(end[10:], le.Uint16(end[10:])-1)
	le.PutUint32(end[12:], le.Uint32(end[12:])-uint32(len(signature.header)))
	le.PutUint32(end[16:], le.Uint32(end[16:])-uint32(signature.end-signature.start))
	later := io.NewSectionReader(a.content, signature.end, byPlace[len(byPlace)-1].end-signature.end)
	return signature.start, io.MultiReader(later, bytes.NewReader(append(directory, end...))), nil
}

// readDirectory returns the raw headers, at least one, and all that follows them.
func (a *Archive) readDirectory() (records []*record, end []byte, err error) {
	le := binary.LittleEndian
	tail, err := a.readFrom(max(0, a.size-endSize-0xFFFF))
	if err != nil {
		return nil, nil, err
	}
	at := bytes.LastIndex(tail[:len(tail)-endSize+len(endMagic)], []byte(endMagic))
	if at < 0 {
		return nil, nil, errSignedLayout
	}
	start := int64(le.Uint32(tail[at+16:]))
	if start >= a.size || a.size-start > 2*maxDirectorySize {
		return nil, nil, errSignedLayout
	}
	rest, err := a.readFrom(start)
	if err != nil {
		return nil, nil, err
	}
	for len(rest) >= headerSize && string(rest[:4]) == headerMagic {
		nameSize := int(le.Uint16(rest[28:]))
		size := headerSize + nameSize + int(le.Uint16(rest[30:])) + int(le.Uint16(rest[32:]))
		offset := int64(le.Uint32(rest[42:]))
		if size > len(rest) || offset > start {
			return nil, nil, errSignedLayout
		}
		records = append(records, &record{rest[:size], offset, start, string(rest[headerSize:][:nameSize]) == signatureName})
		rest = rest[size:]
	}
	if len(records) == 0 || len(rest) != len(tail)-at {
		return nil, nil, errSignedLayout
	}
	return records, rest, nil
}

func (a *Archive) readFrom(offset int64) ([]byte, error) {
	data := make([]byte, a.size-offset)
	_, err := io.ReadFull(io.NewSectionReader(a.content, offset, a.size-offset), data)
	return data, err
}

// ContentHash returns the second of the Hashes of the archive at path.
func ContentHash(path string) (string, error) {
	archive, err := Open(path)
	if err != nil {
		return "", err
	}
	defer archive.Close()
	_, content, err := archive.Hashes()
	return content, err
}
