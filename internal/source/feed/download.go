package feed

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
)

// download is a vetted archive in the cache.
type download struct {
	path     string
	manifest *nuspec.Package
}

func (r *remote) manifest(ctx context.Context, id string, v version.Version) (*nuspec.Package, error) {
	got, err := r.download(ctx, id, v)
	return got.manifest, err
}

func (r *remote) archive(ctx context.Context, id string, v version.Version) (nupkg.File, error) {
	got, err := r.download(ctx, id, v)
	return nupkg.File{
		Path: got.path, Forget: func() { _ = os.Remove(got.path) },
		FeedSigning: func() (nupkg.FeedSigning, error) { return r.signing(ctx) },
	}, err
}

func (r *remote) download(ctx context.Context, id string, v version.Version) (download, error) {
	key := keyOf(id, v)
	return r.downloads.DoContext(ctx, key, func() (download, error) {
		cacheKey := r.cacheKey(key.id + "/" + key.version)
		if path, ok := r.pool.cache().Download(cacheKey, r.pool.options.Offline); ok {
			if manifest, err := vet(path, id, v); err == nil {
				return download{path, manifest}, nil
			}
		}
		address, err := r.archiveAddress(ctx, id, v)
		if err != nil {
			return download{}, err
		}
		got, err := r.fetch(ctx, address, cacheKey, id, v)
		if err != nil && v.IsPrerelease() {
			if respelled := r.addressAsListed(ctx, id, v); respelled != "" && respelled != address {
				return r.fetch(ctx, respelled, cacheKey, id, v)
			}
		}
		return got, err
	})
}

func (r *remote) fetch(ctx context.Context, address, cacheKey, id string, v version.Version) (got download, err error) {
	err = r.get(ctx, web.Request{Address: address, Limit: maxArchiveSize, Package: id + " " + v.String()}, func(body io.Reader) (err error) {
		got, err = r.save(cacheKey, body, id, v)
		if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
			return web.Final(err)
		}
		return err
	})
	return got, err
}

// addressAsListed is for a base address that serves a version only in the letter case of its list. It may return "".
func (r *remote) addressAsListed(ctx context.Context, id string, v version.Version) string {
	s, err := r.service(ctx)
	if err != nil || s.packages == "" {
		return ""
	}
	found, _ := r.listingWith(ctx, id, v)
	if found == nil {
		return ""
	}
	listed := found.versions[slices.IndexFunc(found.versions, v.Equal)]
	return s.archiveAddress(packageKey{strings.ToLower(id), listed.String()})
}

func (r *remote) archiveAddress(ctx context.Context, id string, v version.Version) (string, error) {
	s, err := r.service(ctx)
	if err != nil {
		return "", err
	}
	if s.packages != "" {
		return s.archiveAddress(keyOf(id, v)), nil
	}
	found, err := r.listingWith(ctx, id, v)
	if found == nil {
		return "", cmp.Or(err, errNoSuchPackage())
	}
	return found.addresses[v.Key()], nil
}

// Writes of whole buffers cost the kernel half as much as the odd pieces that a socket gives.
var writers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 256<<10) }}

// save puts a download into the cache once it has proved to be the package.
func (r *remote) save(cacheKey string, body io.Reader, id string, v version.Version) (download, error) {
	file, path, err := r.pool.cache().Create(cacheKey)
	if err != nil {
		return download{}, err
	}
	defer file.Discard()
	buffered, sum := writers.Get().(*bufio.Writer), crc32.NewIEEE()
	defer writers.Put(buffered)
	buffered.Reset(io.MultiWriter(file, sum))
	if _, err := buffered.ReadFrom(body); err != nil {
		return download{}, err
	}
	if err := buffered.Flush(); err != nil {
		return download{}, err
	}
	manifest, err := vet(file.Name(), id, v)
	switch {
	case err == nil:
		r.pool.cache().PutChecksum(cacheKey, sum.Sum32())
		return download{path, manifest}, file.Commit()
	case !errors.Is(err, nupkg.ErrNotZip):
		return download{}, web.Final(err) // It came whole, and will be no better the next time.
	}
	if start, readErr := readStart(file.Name()); readErr == nil && web.IsWebPage(start) {
		err = web.ErrWebPage
	} else if bytes.HasPrefix(start, []byte("{")) {
		err = web.Final(err) // It is the feed's way to say no, not half a package.
	}
	return download{}, err
}

func readStart(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 512))
}

func vet(path, id string, v version.Version) (*nuspec.Package, error) {
	archive, manifest, err := nupkg.OpenPackage(path, id, v)
	if err == nil {
		archive.Close()
	}
	return manifest, err
}
