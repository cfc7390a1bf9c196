package nupkg

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"
	"golang.org/x/sync/errgroup"
)

const (
	// FileMode is that of unpacked files. As in NuGet the owner may run them, because packages carry tools but no modes.
	FileMode = 0o766
	// largeEntry is the compressed size from which an entry is worth a goroutine.
	largeEntry = 256 << 10
)

// Extract unpacks entries into a folder that exists. A file that is already there is left alone.
func (a *Archive) Extract(ctx context.Context, folder string, entries []Entry) error {
	var large errgroup.Group
	large.SetLimit(runtime.GOMAXPROCS(0))
	made, now := map[string]bool{".": true}, time.Now()
	// Where letter case does not count, the order of writing decides between two names.
	ordered := runtime.GOOS != "linux" && collideByCase(entries)
	var err error
	for _, e := range entries {
		parent := path.Dir(e.Name)
		if e.IsDir {
			parent = e.Name
		}
		if err = errors.Join(ctx.Err(), makeFolder(folder, parent, made)); err != nil {
			break
		}
		target := filepath.Join(folder, e.Name)
		switch {
		case e.IsDir:
		case e.file.CompressedSize64 >= largeEntry && !ordered:
			large.Go(func() error { return a.extractFile(target, e, now) })
		default:
			err = a.extractFile(target, e, now)
		}
		if err != nil {
			break
		}
	}
	if late := large.Wait(); err == nil {
		err = late
	}
	return err
}

func collideByCase(entries []Entry) bool {
	names := make(map[string]bool, len(entries))
	for _, e := range entries {
		names[strings.ToLower(e.Name)] = true
	}
	return len(names) < len(entries)
}

func makeFolder(root, name string, made map[string]bool) error {
	if made[name] {
		return nil
	}
	if err := makeFolder(root, path.Dir(name), made); err != nil {
		return err
	}
	made[name] = true
	if err := os.Mkdir(filepath.Join(root, name), 0o777); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func (a *Archive) extractFile(target string, e Entry, now time.Time) error {
	out, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL|noPolling, FileMode)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	if e.zipping {
		err = a.rezip(out, e)
	} else {
		err = a.inflate(out, e)
	}
	if err = errors.Join(err, out.Close()); err != nil {
		_ = os.Remove(target)
		return err
	}
	if date := e.date(); date.Before(now) {
		_ = os.Chtimes(target, time.Time{}, date) // Some mounts refuse, and the content is what counts.
	}
	return nil
}

func (a *Archive) rezip(out io.Writer, e Entry) error {
	archive := zip.NewWriter(out)
	inner, err := archive.Create(strings.TrimSuffix(path.Base(e.Name), ".zip"))
	if err == nil {
		err = a.inflate(inner, e)
	}
	return errors.Join(err, archive.Close())
}

// inflater is the working memory for one entry at a time.
type inflater struct {
	packed *bufio.Reader
	flate  io.Reader
	buffer []byte
}

var inflaters = sync.Pool{New: func() any {
	return &inflater{packed: bufio.NewReaderSize(nil, 64<<10), buffer: make([]byte, 128<<10)}
}}

func (in *inflater) open(packed io.Reader, method uint16) (io.Reader, error) {
	if method == zip.Store {
		return packed, nil
	}
	in.packed.Reset(packed)
	if in.flate == nil {
		in.flate = flate.NewReader(in.packed)
		return in.flate, nil
	}
	return in.flate, in.flate.(flate.Resetter).Reset(in.packed, nil)
}

// inflate writes an entry's content in few large writes, and not one byte more than it declares.
func (a *Archive) inflate(out io.Writer, e Entry) error {
	in := inflaters.Get().(*inflater)
	defer inflaters.Put(in)
	damaged := func(why any) error { return fmt.Errorf("its entry %q is damaged (%v)", e.Name, why) }
	packed, err := e.file.OpenRaw()
	if err != nil {
		return damaged(err)
	}
	if e.file.UncompressedSize64 == 0 && e.file.CompressedSize64 == 0 {
		return nil
	}
	content, err := in.open(packed, e.file.Method)
	left, sum := e.file.UncompressedSize64, uint32(0)
	for err == nil {
		var n int
		if n, err = fill(content, in.buffer); uint64(n) > left {
			return damaged("it is larger than it declares")
		} else if n > 0 {
			left, sum = left-uint64(n), crc32.Update(sum, crc32.IEEETable, in.buffer[:n])
			if _, err := out.Write(in.buffer[:n]); err != nil {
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

// CopyTo writes the archive itself to a new file. With link, it may share the original's storage.
func (a *Archive) CopyTo(target string, mode fs.FileMode, link bool) error {
	if link && a.linkTo(target) {
		return nil
	}
	out, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL|noPolling, mode)
	if err != nil {
		return err
	}
	if a.size <= smallArchive {
		err = a.copyRange(out, 0, a.size)
	} else {
		// Reading from the file itself lets the kernel copy. Only this moves its position.
		if _, err = a.file.Seek(0, io.SeekStart); err == nil {
			_, err = io.CopyN(out, a.file, a.size)
		}
	}
	return errors.Join(err, out.Close())
}

// linkTo makes sure that the link is to the file that was vetted, since another process may have replaced it.
func (a *Archive) linkTo(target string) bool {
	if os.Link(a.path, target) != nil {
		return false
	}
	opened, err := a.file.Stat()
	if linked, linkErr := os.Stat(target); err == nil && linkErr == nil && os.SameFile(opened, linked) {
		return true
	}
	_ = os.Remove(target)
	return false
}

func (a *Archive) copyRange(out io.Writer, from, to int64) error {
	in := inflaters.Get().(*inflater)
	defer inflaters.Put(in)
	// The wrapper hides a file's ReadFrom, which would bring a buffer of its own.
	n, err := io.CopyBuffer(struct{ io.Writer }{out}, io.NewSectionReader(a.content, from, to-from), in.buffer)
	if err == nil && n != to-from {
		err = io.ErrUnexpectedEOF
	}
	return err
}
