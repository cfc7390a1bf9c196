package feed

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/web"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Limits, far above real use.
const (
	maxDocumentSize = 64 << 20
	maxArchiveSize  = 4 << 30
	maxMirrors      = 8
	maxPages        = 10_000
	maxVersions     = 200_000
)

// remote is a source on a server.
type remote struct {
	pool   *Pool
	source *nugetconfig.Source
	client func() (*web.Client, error)

	services   memo.Map[struct{}, *service]
	mirrors    atomic.Pointer[web.Mirrors] // of the base address, once the service is known
	listings   memo.Map[listingKey, *listing]
	latest     sync.Map // of *listing by id in lower case
	downloads  memo.Map[packageKey, download]
	signings   memo.Map[struct{}, nupkg.FeedSigning]
	advisories memo.Map[struct{}, *Advisories]
}

type listingKey struct {
	id      string
	current bool
}

// listing is what a server has of one id.
type listing struct {
	versions  []version.Version
	unlisted  []version.Version  // among them
	addresses map[string]string  // of archives, by the version's key; not needed with a base address
	notices   map[string]notices // by the version's key; only registrations have them
	cached    bool
}

func (l *listing) add(text, address string) {
	if v, err := version.Parse(text); err == nil && address != "" {
		l.versions = append(l.versions, v)
		l.addresses[v.Key()] = address
	}
}

func newRemote(pool *Pool, source *nugetconfig.Source) *remote {
	return &remote{pool: pool, source: source, client: sync.OnceValues(func() (*web.Client, error) {
		if source.MalformedVariable != "" {
			pool.warnf("%s is ignored, because it does not have the form Username=...;Password=...", source.MalformedVariable)
		}
		client, err := web.New(source, pool.webOptions(source))
		if err == nil {
			pool.onClose(client.Close)
		}
		return client, err
	})}
}

func (r *remote) cacheKey(what string) string { return r.source.Location.Raw() + "\n" + what }

// get is the only way to the network.
func (r *remote) get(ctx context.Context, wanted web.Request, consume func(io.Reader) error) error {
	if r.pool.options.Offline {
		return web.Errorf(ErrOffline, "the run is offline, and %s is not in the HTTP cache", nugetconfig.NewLocation(wanted.Address))
	}
	client, err := r.client()
	if err != nil {
		return err
	}
	wanted.Mirrors = r.mirrors.Load()
	return client.Get(ctx, wanted, consume)
}

// document hands a reply to parse, from the cache unless it must be current. Only what parses is cached.
// parse may be called again after it has failed.
func (r *remote) document(ctx context.Context, address, accept string, current bool, parse func([]byte) error) (cached bool, err error) {
	cache, key := r.pool.cache(), r.cacheKey(address)
	if !current {
		if data, ok := cache.Get(key, r.pool.options.Offline); ok && parse(data) == nil {
			return true, nil
		}
	}
	err = r.get(ctx, web.Request{Address: address, Accept: accept, Limit: maxDocumentSize}, func(body io.Reader) error {
		data, err := io.ReadAll(body)
		if err != nil {
			return err
		}
		data = bytes.TrimPrefix(data, []byte("\uFEFF"))
		if err = parse(data); err == nil {
			cache.Put(key, data)
		} else if web.IsWebPage(data) && !errors.Is(err, ErrInvalid) {
			err = web.ErrWebPage
		}
		return err
	})
	if errors.Is(err, ErrAbsent) {
		cache.Remove(key)
	}
	return false, err
}

// list returns the newest listing that the run has seen.
func (r *remote) list(ctx context.Context, id string, current bool) (*listing, error) {
	lower := strings.ToLower(id)
	load := func(current bool) (*listing, error) {
		return r.listings.DoContext(ctx, listingKey{lower, current}, func() (*listing, error) {
			found, err := r.fetchListing(ctx, id, current)
			if err == nil {
				r.latest.Store(lower, found)
			}
			return found, err
		})
	}
	found, err := load(false)
	if err != nil {
		return nil, err
	}
	if current && found.cached && !r.pool.options.Offline {
		return load(true)
	}
	return r.known(id), nil
}

func (r *remote) known(id string) *listing {
	stored, _ := r.latest.Load(strings.ToLower(id))
	found, _ := stored.(*listing)
	return found
}

func (r *remote) fetchListing(ctx context.Context, id string, current bool) (*listing, error) {
	s, err := r.service(ctx)
	if err != nil {
		return nil, err
	}
	found := &listing{addresses: map[string]string{}}
	read := r.readerFor(ctx, found, s.accept(), current)
	switch {
	case s.packages != "":
		err = s.listFromBase(id, found, read)
	case s.registrations != "":
		err = s.listFromRegistrations(id, found, read)
	case s.odata != nil:
		err = s.listFromOData(id, found, read)
	default:
		err = sourceError{web.Errorf(ErrInvalid, "its service index offers neither PackageBaseAddress nor RegistrationsBaseUrl")}
	}
	found.versions = sorted(found.versions)
	return found, err
}

// reader gets a document and hands it to parse.
type reader func(address string, parse func([]byte) error) error

// readerFor returns the reader of the pages that fill a listing. It stops a feed whose pages never end.
func (r *remote) readerFor(ctx context.Context, found *listing, accept string, current bool) reader {
	return func(address string, parse func([]byte) error) error {
		if len(found.versions) > maxVersions {
			return errTooManyVersions()
		}
		cached, err := r.document(ctx, address, accept, current, parse)
		found.cached = found.cached || cached
		return err
	}
}

func (r *remote) versions(ctx context.Context, id string, current bool) ([]version.Version, error) {
	found, err := r.list(ctx, id, current)
	if err != nil {
		return nil, err
	}
	return found.versions, nil
}

func (r *remote) has(ctx context.Context, id string, v version.Version) (bool, error) {
	// With one server to ask, going straight for the package saves a round trip at each level of the graph.
	// With more, it would download the package from each. Servers say no in many ways, so then the list decides.
	if r.known(id) == nil && r.pool.remotes.Load() == 1 || r.pool.options.Offline {
		_, err := r.download(ctx, id, v)
		if _, whole := errors.AsType[sourceError](err); err == nil || whole {
			return err == nil, err
		}
	}
	found, err := r.listingWith(ctx, id, v)
	return found != nil, err
}

// listingWith returns a listing that has a version, or nil if even a current one lacks it.
func (r *remote) listingWith(ctx context.Context, id string, v version.Version) (*listing, error) {
	for _, current := range []bool{false, true} {
		found, err := r.list(ctx, id, current)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(found.versions, v.Equal) {
			return found, nil
		}
	}
	return nil, nil
}
