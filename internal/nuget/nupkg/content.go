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
const inMemory = 4 << 20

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
	return stream(out, e, sized(&in.output, 256<<10))
}

func stream(out io.Writer, e Entry, buffer []byte) error {
	damaged := func(why any) error { return fmt.Errorf("its entry %q is damaged (%v)", e.Name, why) }
	content, err := e.file.OpenRaw()
	if err == nil && e.file.Method == zip.Deflate {
		content = flate.NewReader(bufio.NewReaderSize(content, 64<<10))
	}
	left, sum := e.file.UncompressedSize64, uint32(0)
	for err == nil {
		var n int
		if n, err = fill(content, buffer); uint64(n) > left {
			return damaged("it is larger than it declares")
		} else if n > 0 {
			left, sum = left-uint64(n), crc32.Update(sum, crc32.IEEETable, buffer[:n])
			if _, err := out.Write(buffer[:n]); err != nil {
				return err
			}
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return damaged(err)
	case left > 0:
		return damaged("it is smaller than it declares")
	case sum != e.file.CRC32 && e.file.CRC32 != 0:
		return damaged("its checksum is wrong")
	}
	return nil
}

// fill is io.ReadFull, but keeps the end of the content apart from a cut in it.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var more int
		more, err = r.Read(buffer[n:])
		n += more
	}
	return n, err
}
