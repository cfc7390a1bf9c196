// Package feed reads package sources: flat folders, id/version folders, and V3 and V2 servers.
//
// A Pool lasts for one run. All is safe for concurrent use, and nothing is asked for or downloaded twice.
// What is returned is shared, and must not be changed. An error is that of the context, or a *diag.Diagnostic
// with NuGet's code that names the source and the cause; errors.Is tells the kinds below apart.
//
// Whether a source may use plain HTTP is for the caller to ask, of nugetconfig.Source.CheckSecure.
package feed

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/feed/httpcache"
	"github.com/nugettask/nugettask/internal/source/feed/plugin"
	"github.com/nugettask/nugettask/internal/source/feed/web"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// The kinds of failure.
var (
	ErrAbsent      = web.ErrAbsent      // the source works, and lacks the package
	ErrUnreachable = web.ErrUnreachable // no answer, a server's error, or a folder that does not exist
	ErrRefused     = web.ErrRefused     // signing in is needed, or failed
	ErrInvalid     = web.ErrInvalid     // the answer or the package makes no sense
	ErrInsecure    = web.ErrInsecure    // a secure source leads to plain HTTP
	ErrOffline     = errors.New("offline")
)

// Options are those of one run.
type Options struct {
	Env         environ.Env
	NoCache     bool // neither read nor write the HTTP cache
	Offline     bool // use folders and the HTTP cache, however old, and make no request
	Interactive bool // let credential providers ask the user
	Serial      bool // one request at a time for each source
	// Log, which may be nil, gets notices: retries, and what feeds and credential providers say.
	Log func(*diag.Diagnostic)
	// Observe, which may be nil, is told when a request starts, as its reply comes, and when it ends. Requests call it side by side.
	Observe func(Exchange)
}

// Exchange is one HTTP request, and as much of its reply as has come.
type Exchange = web.Exchange

// Pool opens each source once.
type Pool struct {
	options Options
	cache   func() *httpcache.Cache
	feeds   memo.Map[sourceKey, *Feed]
	plugins *plugin.Providers
	remotes atomic.Int32

	mu      sync.Mutex
	closers []func()
}

// sourceKey tells sources apart. Those with equal keys share a Feed, with the other settings of the first that was opened.
type sourceKey struct {
	location, name              string
	protocol                    int
	allowInsecure, skipTLS      bool
	user, password, certificate string
}

// NewPool starts a run. It touches neither disk nor network.
func NewPool(options Options) *Pool {
	p := &Pool{options: options}
	p.plugins = plugin.New(plugin.Options{Env: options.Env, ClientVersion: web.ClientVersion, Interactive: options.Interactive, Log: options.Log})
	p.onClose(p.plugins.Close)
	p.cache = sync.OnceValue(func() *httpcache.Cache {
		cache := httpcache.New(options.Env, options.NoCache)
		p.onClose(cache.Close)
		return cache
	})
	return p
}

// Open returns the feed of a source, without asking it anything yet. Equal sources get the same *Feed.
func (p *Pool) Open(source *nugetconfig.Source) *Feed {
	key := sourceKey{location: source.Location.Raw(), name: source.Name}
	if source.Location.IsHTTP() {
		key.protocol, key.allowInsecure, key.skipTLS = source.ProtocolVersion, source.AllowInsecure, source.SkipTLSValidation
		if source.Credentials != nil {
			key.user, key.password = source.Credentials.Username.Key(), source.Credentials.Password.Key()
		}
		if source.Certificate != nil {
			key.certificate = source.Certificate.Path
		}
	}
	return p.feeds.Get(key, func() *Feed {
		if !source.Location.IsHTTP() {
			return &Feed{Source: source, backend: newFolder(source.Location.Folder())}
		}
		p.remotes.Add(1)
		return &Feed{Source: source, backend: newRemote(p, source)}
	})
}

// Close ends connections and credential providers, and removes downloads that were not for the cache.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, closer := range p.closers {
		closer()
	}
	p.closers = nil
}

func (p *Pool) onClose(closer func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closers = append(p.closers, closer)
}

func (p *Pool) webOptions(source *nugetconfig.Source) web.Options {
	return web.Options{
		Policy:            web.PolicyFrom(p.options.Env),
		Serial:            p.options.Serial,
		Provider:          p.plugins,
		Observe:           p.options.Observe,
		CredentialOrigins: p.options.Env.Get(web.OriginsVariable),
		Warning:           func(text string) { p.warnf("The source %s says: %s", source, text) },
		Retrying: func(cause error, wait time.Duration) {
			if p.options.Log != nil {
				p.options.Log(diag.Infof(diag.Position{}, "Asking %s again in %s: %v.", source, wait.Round(time.Millisecond), cause))
			}
		},
	}
}

func (p *Pool) warnf(format string, args ...any) {
	if p.options.Log != nil {
		p.options.Log(diag.Warningf(diag.Position{}, "", format, args...))
	}
}

// backend is a kind of source. Ids are safe in paths, and in any letter case.
type backend interface {
	// versions are in order. With current, they may not come from the HTTP cache.
	versions(ctx context.Context, id string, current bool) ([]version.Version, error)
	has(ctx context.Context, id string, v version.Version) (bool, error)
	manifest(ctx context.Context, id string, v version.Version) (*nuspec.Package, error)
	archive(ctx context.Context, id string, v version.Version) (nupkg.File, error)
}

// Feed is an open source.
type Feed struct {
	Source  *nugetconfig.Source
	backend backend
}

// String gives the source's place, without secrets.
func (f *Feed) String() string { return f.Source.String() }

// Versions lists a package's versions, lowest first. It is empty for an unknown id.
// The list may be up to 30 minutes old, unless Has or Best has missed in it.
func (f *Feed) Versions(ctx context.Context, id string) ([]version.Version, error) {
	return f.list(ctx, id, false)
}

func (f *Feed) list(ctx context.Context, id string, current bool) ([]version.Version, error) {
	if !nupkg.SafeID(id) {
		return nil, nil
	}
	versions, err := f.backend.versions(ctx, id, current)
	return versions, f.failure(ctx, id, err)
}

// Has reports whether the source has exactly this version. It never says no on the word of a cached list.
// It expects that Manifest or Archive follows a yes, and may download the package to find out.
func (f *Feed) Has(ctx context.Context, id string, v version.Version) (bool, error) {
	if !nupkg.SafeID(id) || v.IsZero() {
		return false, nil
	}
	has, err := f.backend.has(ctx, id, v)
	return has, f.failure(ctx, id, err)
}

// Best returns the version that restore would choose from this source. It never fails on the word of a cached list.
func (f *Feed) Best(ctx context.Context, id string, wanted *version.Range) (best version.Version, ok bool, err error) {
	if wanted.PrefersMin() && wanted.Satisfies(wanted.Min) {
		if has, err := f.Has(ctx, id, wanted.Min); has || err != nil {
			return wanted.Min, has, err
		}
	}
	for _, current := range []bool{false, true} {
		versions, err := f.list(ctx, id, current)
		if best, ok = wanted.Best(versions); ok || err != nil {
			return best, ok, err
		}
	}
	return best, false, nil
}

// Manifest reads a package's manifest without installing it. Over HTTP that downloads the package, which Archive reuses.
func (f *Feed) Manifest(ctx context.Context, id string, v version.Version) (*nuspec.Package, error) {
	if !nupkg.SafeID(id) {
		return nil, f.failure(ctx, id, errNoSuchPackage())
	}
	manifest, err := f.backend.manifest(ctx, id, v)
	if err != nil {
		return nil, f.failure(ctx, id+" "+v.String(), err)
	}
	return manifest, nil
}

// Archive returns the package's file, which lasts at least until the pool is closed.
func (f *Feed) Archive(ctx context.Context, id string, v version.Version) (nupkg.File, error) {
	if !nupkg.SafeID(id) {
		return nupkg.File{}, f.failure(ctx, id, errNoSuchPackage())
	}
	file, err := f.backend.archive(ctx, id, v)
	if err != nil {
		return file, f.failure(ctx, id+" "+v.String(), err)
	}
	file.Source = f.Source.Location.Origin()
	return file, nil
}

func errNoSuchPackage() error { return web.Errorf(ErrAbsent, "it has no such package") }

// sourceError is a failure of the source as a whole. Its message does not name a package,
// so that it is the same for all of them.
type sourceError struct{ error }

func (e sourceError) Unwrap() error { return e.error }

func (f *Feed) failure(ctx context.Context, what string, err error) error {
	code := "NU1301"
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, ErrInsecure):
		code = "NU1302"
	case errors.Is(err, nupkg.ErrNoManifest):
		code = "NU5037"
	}
	if _, whole := errors.AsType[sourceError](err); whole {
		return diag.Errorf(diag.Position{}, code, "The source %s cannot be used: %w.", f, err)
	}
	return diag.Errorf(diag.Position{}, code, "The source %s cannot supply %s: %w.", f, what, err)
}

func sorted(versions []version.Version) []version.Version {
	slices.SortStableFunc(versions, version.Compare)
	return slices.Clip(slices.CompactFunc(versions, version.Version.Equal))
}
