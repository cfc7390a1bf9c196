package nupkg

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"

	"github.com/nugettask/nugettask/internal/file/inflate"
)

// Working memory, each for one entry at a time.
var (
	decoders    = sync.Pool{New: func() any { return new(inflate.Decoder) }}
	copyBuffers = sync.Pool{New: func() any { return new([128 << 10]byte) }}
)

// copyBuffered is io.Copy in few large writes, without the buffers that files would bring of their own.
func copyBuffered(to io.Writer, from io.Reader) (int64, error) {
	buffer := copyBuffers.Get().(*[128 << 10]byte)
	defer copyBuffers.Put(buffer)
	return io.CopyBuffer(struct{ io.Writer }{to}, struct{ io.Reader }{from}, buffer[:])
}

// writeTo writes an entry's content in few large writes, and not one byte more than it declares.
func (e Entry) writeTo(out io.Writer) error {
	checked := &checkedWriter{out: out, entry: e, left: e.file.UncompressedSize64}
	switch err := e.decode(checked); {
	case checked.err != nil:
		return checked.err
	case errors.As(err, new(*fs.PathError)):
		return err
	case errors.Is(err, zip.ErrFormat):
		return e.damaged("it is not where the archive's directory says")
	case err != nil:
		return e.damaged("its compressed data is broken")
	case checked.left > 0:
		return e.damaged("it is smaller than it declares")
	case checked.sum != e.file.CRC32 && e.file.CRC32 != 0:
		return e.damaged("its checksum is wrong")
	}
	return nil
}

func (e Entry) damaged(why string) error {
	return fmt.Errorf("its entry %q is damaged (%s)", e.Name, why)
}

func (e Entry) decode(out *checkedWriter) error {
	content, err := e.file.OpenRaw()
	if err != nil {
		return err
	}
	if e.file.Method != zip.Deflate || e.file.CompressedSize64 == 0 {
		_, err = copyBuffered(out, content)
		return err
	}
	decoder := decoders.Get().(*inflate.Decoder)
	defer decoders.Put(decoder)
	if err := decoder.Decode(out, content); !errors.Is(err, inflate.ErrRefused) {
		return err
	}
	// The library goes on from there, or says what is wrong.
	if content, err = e.file.OpenRaw(); err != nil {
		return err
	}
	content = flate.NewReader(bufio.NewReaderSize(content, 64<<10))
	if _, err = io.CopyN(io.Discard, content, int64(e.file.UncompressedSize64-out.left)); err == nil {
		_, err = copyBuffered(out, content)
	}
	return err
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
