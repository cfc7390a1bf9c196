// Package zipwriter writes a zip archive on all cores, in bounded memory.
//
// Work is cut into jobs by the entries' sizes alone: a run of small files, or one
// chunk of a large file. Jobs are deflated side by side and written in order, so
// the bytes are the same on any number of cores. A chunk is primed with the data
// before it and ends on a byte boundary, so the chunks make one deflate stream.
// Data that does not compress is stored. Zip64 is used only where it is needed.
//
// Deflate is klauspost/compress. The headers are written by hand because zip
// libraries take raw data only with its sizes known ahead, or with a trailing
// descriptor, which streaming readers cannot combine with stored entries.
package zipwriter

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	chunkSize    = 512 << 10
	batchEntries = 128
	maxWorkers   = 32 // Each takes about 3 MiB with its jobs; no disk keeps up with more.
)

// The range of dates that a zip can hold, in seconds since 1970.
const (
	earliest = 315532800  // 1980-01-01 00:00:00
	latest   = 4354819198 // 2107-12-31 23:59:58
)

// Entry is one file of the archive.
type Entry struct {
	Name string // with forward slashes
	// Source is the absolute path of the file to read, which must still have Size bytes.
	// If it is "", the content is Data.
	Source     string
	Size       int64
	Data       []byte
	Modified   time.Time // written in UTC, and clamped to what InRange allows
	Executable bool
}

func (e *Entry) size() int64 {
	if e.Source == "" {
		return int64(len(e.Data))
	}
	return e.Size
}

// InRange reports whether a zip can hold the date.
func InRange(t time.Time) bool { return t.Unix() >= earliest && t.Unix() <= latest+1 }

// Output is an empty file. WriteAt completes the headers of large entries.
type Output interface {
	io.Writer
	io.WriterAt
}

// Write writes the archive, and returns its size. If progress is not nil it is told,
// from one goroutine at a time, how many bytes of the entries are done.
func Write(ctx context.Context, out Output, entries []Entry, progress func(done, total int64)) (int64, error) {
	archive := &archive{out: out, records: make([]record, len(entries)), progress: progress}
	for i := range entries {
		if len(entries[i].Name) > math.MaxUint16 {
			return 0, fmt.Errorf("the name %.60s... is too long for a zip", entries[i].Name)
		}
		archive.records[i].Entry = &entries[i]
		archive.total += entries[i].size()
	}
	jobs := 1 + int(archive.total/chunkSize) + len(entries)/batchEntries
	if err := archive.run(ctx, jobs); err != nil {
		return 0, err
	}
	err := archive.writeDirectory()
	return archive.offset, err
}

// job is either whole entries with their headers, or one chunk of a large entry.
type job struct {
	records       []record
	isChunk       bool
	start, length int64 // of the chunk

	done   chan struct{}
	output []byte
	crc    uint32 // of the chunk
}

type archive struct {
	out         Output
	offset      int64
	records     []record
	done, total int64
	progress    func(done, total int64)
}

func (a *archive) run(ctx context.Context, jobs int) error {
	if jobs == 1 {
		return a.runAlone(ctx)
	}
	workers := min(runtime.GOMAXPROCS(0), maxWorkers, jobs)
	group, ctx := errgroup.WithContext(ctx)
	// The queue of jobs to write is what bounds memory. The other two channels never fill.
	toWrite := make(chan *job, workers+6)
	toCompress := make(chan *job, cap(toWrite)+2)
	spare := make(chan []byte, cap(toWrite)+2)
	group.Go(func() error {
		defer close(toWrite)
		defer close(toCompress)
		return cutIntoJobs(a.records, func(j *job) error {
			j.done = make(chan struct{})
			select {
			case toWrite <- j:
				toCompress <- j
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	})
	for range workers {
		group.Go(func() error { return work(ctx, toCompress, spare) })
	}
	group.Go(func() error { return a.writeInOrder(ctx, toWrite, spare) })
	return group.Wait()
}

func cutIntoJobs(records []record, submit func(*job) error) error {
	prober := takeCompressor()
	defer prober.release()
	for len(records) > 0 {
		count, bytes := 0, int64(0)
		for count < min(len(records), batchEntries) && bytes+records[count].size() <= chunkSize {
			bytes += records[count].size()
			count++
		}
		var err error
		if count > 0 {
			err = submit(&job{records: records[:count]})
		} else {
			count, err = 1, cutIntoChunks(records[:1], prober, submit)
		}
		if err != nil {
			return err
		}
		records = records[count:]
	}
	return nil
}

func cutIntoChunks(one []record, prober *compressor, submit func(*job) error) (err error) {
	size := one[0].size()
	one[0].deflated, err = prober.compresses(one[0].Entry)
	for start := int64(0); start < size && err == nil; start += chunkSize {
		err = submit(&job{records: one, isChunk: true, start: start, length: min(chunkSize, size-start)})
	}
	return err
}

func work(ctx context.Context, jobs <-chan *job, spare <-chan []byte) error {
	c := takeCompressor()
	defer c.release()
	for j := range jobs {
		if err := ctx.Err(); err != nil {
			return err
		}
		select {
		case j.output = <-spare:
		default:
		}
		if err := c.do(j); err != nil {
			return err
		}
		close(j.done)
	}
	return nil
}

func (a *archive) writeInOrder(ctx context.Context, jobs <-chan *job, spare chan<- []byte) error {
	for j := range jobs {
		select {
		case <-j.done:
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := a.writeJob(j); err != nil {
			return err
		}
		spare <- j.output[:0]
	}
	return nil
}

func (a *archive) writeJob(j *job) error {
	write := a.writeBatch
	if j.isChunk {
		write = a.writeChunk
	}
	err := write(j)
	if err == nil && a.progress != nil {
		a.progress(a.done, a.total)
	}
	return err
}

// runAlone spares a small archive the waking of threads, which takes longer than its work.
func (a *archive) runAlone(ctx context.Context) error {
	c := takeCompressor()
	defer c.release()
	return cutIntoJobs(a.records, func(j *job) error {
		if err := cmp.Or(ctx.Err(), c.do(j)); err != nil {
			return err
		}
		return a.writeJob(j)
	})
}

func (a *archive) writeBatch(j *job) error {
	for i := range j.records {
		j.records[i].offset += a.offset
		a.done += j.records[i].size()
	}
	return a.write(j.output)
}

func (a *archive) writeChunk(j *job) error {
	r := &j.records[0]
	if j.start == 0 {
		r.offset = a.offset
		if err := a.write(r.appendLocalHeader(nil)); err != nil {
			return err
		}
	}
	r.crc = combineCRC(r.crc, j.crc, j.length)
	r.packedSize += int64(len(j.output))
	a.done += j.length
	if err := a.write(j.output); err != nil || j.start+j.length < r.size() {
		return err
	}
	_, err := a.out.WriteAt(r.appendLocalHeader(nil), r.offset)
	return err
}

func (a *archive) write(data []byte) error {
	n, err := a.out.Write(data)
	a.offset += int64(n)
	return err
}
