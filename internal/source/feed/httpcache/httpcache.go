// Package httpcache keeps the replies of feeds on disk, apart from NuGet's own cache.
//
// An entry is a file that holds a reply's body, named by a hash, so no URL or secret is written.
// Its date is its age. Entries appear whole, and have checksums, so damage counts as absence.
// A cache that cannot be written only makes runs slower.
package httpcache

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

const (
	// folderName changes with the format.
	folderName = "http-v1"
	// Fresh is how long a reply is used without asking again, as in NuGet.
	Fresh = 30 * time.Minute
	// kept is how long a reply stays for runs that are offline.
	kept       = 14 * 24 * time.Hour
	pruneEvery = 24 * time.Hour
)

// Cache is one run's use of the cache. It is safe for concurrent use.
type Cache struct {
	folder   string // empty when the cache is not used
	writable func() bool
	wrote    atomic.Bool

	scratch     func() (string, error)
	usedScratch atomic.Bool
}

// New returns the cache that the environment names. When it is off, downloads last until Close.
func New(env environ.Env, off bool) *Cache {
	c := &Cache{}
	base := env.CacheDir()
	if theirs := env.Get("NUGET_HTTP_CACHE_PATH"); filepath.IsAbs(theirs) && env.Get("NUGETTASK_CACHE") == "" {
		base = filepath.Join(theirs, "nugettask")
	}
	if base != "" && !off {
		c.folder = filepath.Join(base, folderName)
	}
	c.writable = sync.OnceValue(func() bool { return c.folder != "" && os.MkdirAll(c.folder, 0o700) == nil })
	c.scratch = sync.OnceValues(func() (string, error) {
		c.usedScratch.Store(true)
		return os.MkdirTemp(nugetlock.TempDir(env), "nugettask-")
	})
	return c
}

func name(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:20])
}

// find returns the path of an entry that is fresh, or with anyAge of any entry.
func (c *Cache) find(key string, anyAge bool) (path string, ok bool) {
	if c.folder == "" {
		return "", false
	}
	path = filepath.Join(c.folder, name(key))
	info, err := os.Stat(path)
	return path, err == nil && (anyAge || time.Since(info.ModTime()).Abs() < Fresh)
}

// Remove drops an entry.
func (c *Cache) Remove(key string) {
	if path, ok := c.find(key, true); ok {
		_ = os.Remove(path)
	}
}

// Create starts an entry for a download, which is at path once it is committed.
func (c *Cache) Create(key string) (file *atomicfile.File, path string, err error) {
	if c.writable() {
		c.wrote.Store(true)
		path = filepath.Join(c.folder, name(key))
		if file, err = atomicfile.Create(path, 0o666); err == nil {
			return file, path, nil
		}
	}
	scratch, err := c.scratch()
	if err != nil {
		return nil, "", err
	}
	path = filepath.Join(scratch, name(key))
	file, err = atomicfile.Create(path, 0o666)
	return file, path, err
}

// Close removes the downloads that were not for the cache, and now and then the entries that are old.
func (c *Cache) Close() {
	if c.usedScratch.Load() {
		if scratch, err := c.scratch(); err == nil {
			_ = os.RemoveAll(scratch)
		}
	}
	if c.wrote.Load() {
		c.prune()
	}
}

func (c *Cache) prune() {
	lastPruned := filepath.Join(c.folder, "pruned") // an empty file, of which only the date counts
	info, err := os.Stat(lastPruned)
	if err == nil && time.Since(info.ModTime()).Abs() < pruneEvery {
		return
	}
	// A cache without that file is new, and has nothing old.
	if atomicfile.Write(lastPruned, nil) != nil || err != nil {
		return
	}
	entries, _ := os.ReadDir(c.folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > kept {
			_ = os.Remove(filepath.Join(c.folder, entry.Name()))
		}
	}
}

// Folder returns where the cache of an environment is, or "" if it has none.
func Folder(env environ.Env) string { return New(env, false).folder }
