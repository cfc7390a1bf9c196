// Command floor times the bare work beneath a benchmark, on all cores, and prints the median of five runs.
//
//	floor write FILE...      writes copies of the files, each folder's into a new one
//	floor unpack ARCHIVE...  hashes, copies and unpacks the archives, which it has in memory, and sums each entry
//	floor download URL...    does the same with archives that it first takes into memory from a server
//	floor deflate FILE...    reads the files, and deflates them as pack does
package main

import (
	"bytes"
	"context"
	"crypto/sha512"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"

	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/file/inflate"
)

// input is a file, its content, and the name of the folder for what is made of it.
type input struct {
	path, folder string
	data         []byte
}

func main() {
	jobs := map[string]func(in input, scratch string){"write": write, "unpack": unpack, "download": download, "deflate": deflate}
	if len(os.Args) < 3 || jobs[os.Args[1]] == nil {
		log.Fatal("usage: floor write|unpack|download|deflate FILE...")
	}
	var files []input
	folders := map[string]string{}
	for i, path := range os.Args[2:] {
		if folders[filepath.Dir(path)] == "" {
			folders[filepath.Dir(path)] = strconv.Itoa(i)
		}
		in := input{path: path, folder: folders[filepath.Dir(path)]}
		if os.Args[1] == "download" {
			in.data = fetch(in)
		} else {
			in.data = must(os.ReadFile(path))
		}
		files = append(files, in)
	}
	workers := runtime.GOMAXPROCS(0)
	if os.Args[1] == "download" {
		workers = len(files) // No core may wait for the server.
	}
	times := make([]time.Duration, 5)
	for i := range times {
		scratch, start := must(os.MkdirTemp("", "floor")), time.Now()
		parallel.Each(files, workers, func(in input) { jobs[os.Args[1]](in, scratch) })
		times[i] = time.Since(start)
		check(os.RemoveAll(scratch))
	}
	slices.Sort(times)
	fmt.Println(times[len(times)/2].Round(time.Millisecond))
}

func write(in input, scratch string) {
	put(filepath.Join(scratch, in.folder, filepath.Base(in.path)), in.data)
}

var decoders = sync.Pool{New: func() any { return new(inflate.Decoder) }}

func unpack(in input, scratch string) {
	folder, hash := filepath.Join(scratch, filepath.Base(in.path)), sha512.Sum512(in.data)
	put(filepath.Join(folder, "archive"), in.data)
	put(filepath.Join(folder, "hash"), hash[:])
	decoder := decoders.Get().(*inflate.Decoder)
	defer decoders.Put(decoder)
	for _, entry := range must(zip.NewReader(bytes.NewReader(in.data), int64(len(in.data)))).File {
		if filepath.IsLocal(entry.Name) && !entry.FileInfo().IsDir() {
			out, content := create(filepath.Join(folder, entry.Name)), must(entry.OpenRaw())
			if summed := io.MultiWriter(out, crc32.NewIEEE()); entry.Method == zip.Deflate && entry.CompressedSize64 > 0 {
				check(decoder.Decode(summed, content))
			} else {
				must(io.Copy(summed, content))
			}
			check(out.Close())
		}
	}
}

func download(in input, scratch string) {
	in.data = fetch(in)
	unpack(in, scratch)
}

// fetch reuses the memory of an earlier one.
func fetch(in input) []byte {
	reply, err := http.DefaultClient.Do(must(http.NewRequestWithContext(context.Background(), http.MethodGet, in.path, nil)))
	check(err)
	defer reply.Body.Close()
	data := bytes.NewBuffer(in.data[:0])
	must(data.ReadFrom(reply.Body))
	return data.Bytes()
}

var deflaters = sync.Pool{New: func() any { return must(flate.NewWriter(nil, 6)) }}

func deflate(in input, _ string) {
	w := deflaters.Get().(*flate.Writer)
	defer deflaters.Put(w)
	w.Reset(io.Discard)
	must(w.Write(must(os.ReadFile(in.path))))
	check(w.Close())
}

func put(path string, data []byte) {
	out := create(path)
	must(out.Write(data))
	check(out.Close())
}

func create(path string) *os.File {
	if out, err := os.Create(path); err == nil {
		return out
	}
	check(os.MkdirAll(filepath.Dir(path), 0o777))
	return must(os.Create(path))
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
