package clean

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/source/feed/httpcache"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
)

// Kind says what a folder holds.
type Kind string

// The kinds.
const (
	Packages Kind = "packages"
	HTTP     Kind = "http"
	Records  Kind = "records"
)

// Folder is one of the caches.
type Folder struct {
	Kind    Kind
	Path    string // empty if the environment names none
	Entries []Entry
}

// Entry is what is removed as one: a version of a package, or a file.
type Entry struct {
	Kind    Kind      `json:"kind"`
	Name    string    `json:"name"` // id/version of a package
	Path    string    `json:"path"`
	Size    int64     `json:"size"`
	LastUse time.Time `json:"lastUse"`

	installed *globalpackages.Package
}

// Size adds up the bytes of entries.
func Size(entries []Entry) (total int64) {
	for _, e := range entries {
		total += e.Size
	}
	return total
}

// Folders measures the caches. It reads no file, so it changes no last use.
func (c Cache) Folders() []Folder {
	all := func(*globalpackages.Package) bool { return true }
	return []Folder{{Packages, c.PackagesFolder, c.packages(all)}, c.downloads(), c.records()}
}

func (c Cache) packages(isWanted func(*globalpackages.Package) bool) []Entry {
	var measured []*Entry
	for _, p := range globalpackages.Contents(c.PackagesFolder) {
		if isWanted(p) {
			measured = append(measured, &Entry{Kind: Packages, Name: p.Path, Path: p.Folder, installed: p})
		}
	}
	parallel.Each(measured, 2*runtime.GOMAXPROCS(0), (*Entry).measure)
	entries := make([]Entry, len(measured))
	for i, e := range measured {
		entries[i] = *e
	}
	return entries
}

// measure takes for the last use the last time that any file was read or written. A restore reads .nupkg.metadata, and a build
// the assemblies. Unpacked files have the dates that their author gave them, so those in the future do not count.
func (e *Entry) measure() {
	limit := time.Now().Add(time.Minute)
	_ = filepath.WalkDir(e.Path, func(_ string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() {
			return nil
		}
		if info, err := file.Info(); err == nil {
			e.Size += info.Size()
			for _, at := range [...]time.Time{info.ModTime(), accessTime(info)} {
				if at.After(e.LastUse) && at.Before(limit) {
					e.LastUse = at
				}
			}
		}
		return nil
	})
}

func (c Cache) downloads() Folder {
	folder := httpcache.Folder(c.Env)
	return Folder{HTTP, folder, ownFiles(HTTP, folder)}
}

// records finds the records for no-op checks. Each command and format has a folder for them, such as restore-1.
func (c Cache) records() Folder {
	records := Folder{Kind: Records, Path: c.Env.CacheDir()}
	entries, _ := os.ReadDir(records.Path)
	for _, entry := range entries {
		name, folder := entry.Name(), filepath.Join(records.Path, entry.Name())
		isOurs := slices.ContainsFunc([]string{"restore-", "pack-", "http-v"}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
		if isOurs && entry.IsDir() && folder != httpcache.Folder(c.Env) {
			records.Entries = append(records.Entries, ownFiles(Records, folder)...)
		}
	}
	return records
}

// ownFiles lists the files that are named by a hash, and the temporary ones that a killed process has left.
func ownFiles(kind Kind, folder string) (entries []Entry) {
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		name := file.Name()
		isHash := len(name) >= 32 && strings.Trim(name, "0123456789abcdef") == ""
		if file.Type().IsRegular() && (isHash || atomicfile.IsTemporary(name)) {
			e := Entry{Kind: kind, Name: filepath.Base(folder) + "/" + name, Path: filepath.Join(folder, name)}
			e.measure()
			entries = append(entries, e)
		}
	}
	return entries
}
