package nupkg

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"

	"github.com/nugettask/nugettask/internal/file/inflate"
)

// inMemory is the size up to which an entry is decoded in one piece. Larger ones are streamed.
const inMemory = 1 << 20

// inflater is the working memory for one entry at a time.
type inflater struct {
	decoder       inflate.Decoder
	input, output []byte
}

var inflaters = sync.Pool{New: func() any { return new(inflater) }}

// sized returns a buffer of size bytes, with the decoder's slack.
func sized(buffer *[]byte, size uint64) []byte {
	if cap(*buffer) < int(size)+inflate.Slack {
		// It grows in long steps, since pages that are never touched cost nothing.
		*buffer = make([]byte, min(4*size, inMemory)+inflate.Slack)
	}
	return (*buffer)[:size]
}

// whole returns the content of an entry that is small and sound. Streaming takes the rest, and says what is wrong.
func (in *inflater) whole(file *zip.File) (content []byte, ok bool) {
	if file.UncompressedSize64 > inMemory || file.CompressedSize64 > inMemory {
		return nil, false
	}
	content = sized(&in.input, file.CompressedSize64)
	raw, err := file.OpenRaw()
	if err == nil {
		_, err = io.ReadFull(raw, content)
	}
	if ok = err == nil; ok && file.Method == zip.Deflate && len(content) > 0 {
		packed := content
		content = sized(&in.output, file.UncompressedSize64)
		ok = in.decoder.Decode(content, packed)
	}
	return content, ok && uint64(len(content)) == file.UncompressedSize64 && crc32.ChecksumIEEE(content) == file.CRC32
}

// writeTo writes an entry's content in few large writes, and not one byte more than it declares.
func (e Entry) writeTo(out io.Writer) error {
	in := inflaters.Get().(*inflater)
	defer inflaters.Put(in)
	if content, ok := in.whole(e.file); ok {
		_, err := out.Write(content)
		return err
	}
	checked := &checkedWriter{out: out, entry: e, left: e.file.UncompressedSize64}
	if err := in.stream(checked, e); err != nil {
		return err
	}
	switch {
	case checked.left > 0:
		return e.damaged("it is smaller than it declares")
	case checked.sum != e.file.CRC32 && e.file.CRC32 != 0:
		return e.damaged("its checksum is wrong")
	}
	return nil
}

func (e Entry) damaged(why any) error { return fmt.Errorf("its entry %q is damaged (%v)", e.Name, why) }

func (in *inflater) stream(out *checkedWriter, e Entry) error {
	content, err := e.file.OpenRaw()
	if err == nil && e.file.Method == zip.Deflate {
		if err = in.decoder.Stream(out, content); errors.Is(err, inflate.ErrRefused) {
			// The library goes on from there, or says what is wrong.
			if content, err = e.file.OpenRaw(); err == nil {
				content = flate.NewReader(bufio.NewReaderSize(content, 64<<10))
				_, err = io.CopyN(io.Discard, content, int64(e.file.UncompressedSize64-out.left))
			}
		} else if err == nil {
			return nil
		}
	}
	if err == nil {
		_, err = io.CopyBuffer(out, struct{ io.Reader }{content}, sized(&in.output, 256<<10))
	}
	if err != nil && out.err == nil {
		return e.damaged(err)
	}
	return out.err
}

// checkedWriter passes on no more than an entry declares, and sums it up.
type checkedWriter struct {
	out   io.Writer
	entry Entry
	left  uint64
	sum   uint32
	err   error
}

func (w *checkedWriter) Write(data []byte) (n int, _ error) {
	if uint64(len(data)) > w.left {
		w.err = w.entry.damaged("it is larger than it declares")
	} else if len(data) > 0 {
		w.left, w.sum = w.left-uint64(len(data)), crc32.Update(w.sum, crc32.IEEETable, data)
		n, w.err = w.out.Write(data)
	}
	return n, w.err
}
