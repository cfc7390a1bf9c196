package watcher

import (
	"hash/crc32"
	"io"
	"os"

	packing "github.com/nugettask/nugettask/internal/packing/engine"
)

// repeats knows a package that was packed again with the same bytes. An editor's swap file in a folder
// that a pattern searches is enough for that, and should not restore the package's consumers.
type repeats struct {
	contents map[string]content // by path
	latest   map[string]bool    // of the last pack
}

type content struct {
	size     int64
	checksum uint32
}

// add remembers the packages of a pack, and reports whether it wrote anything new.
func (r *repeats) add(packages []packing.Package) (isNew bool) {
	if r.contents == nil {
		r.contents = map[string]content{}
	}
	r.latest = map[string]bool{}
	for _, p := range packages {
		before, known := r.contents[p.Path]
		if known && p.UpToDate {
			continue
		}
		r.contents[p.Path] = contentOf(p.Path)
		r.latest[p.Path] = known && before == r.contents[p.Path]
		isNew = isNew || !p.UpToDate && !r.latest[p.Path]
	}
	return isNew
}

// has reports whether the last pack repeated the package at path.
func (r *repeats) has(path string) bool { return r.latest[path] }

// forget is called once the feeds have been scanned after a pack. A later change to one of its packages is someone else's.
func (r *repeats) forget() { r.latest = nil }

func contentOf(path string) content {
	file, err := os.Open(path)
	if err != nil {
		return content{}
	}
	defer file.Close()
	checksum := crc32.NewIEEE()
	size, _ := io.Copy(checksum, file)
	return content{size, checksum.Sum32()}
}
