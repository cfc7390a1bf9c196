// Package globalpackages is the global packages folder and the fallback folders, shared with NuGet.
//
// A package is installed once its .nupkg.metadata file exists. That file is renamed into place last and under
// NuGet's lock, so a process that is killed leaves nothing that counts, and the next one clears what it left.
// A damaged .nupkg.metadata counts as absent, where NuGet fails.
//
// Everything is safe for concurrent use, and each package is looked for, read and installed once in a run.
// Nothing goes through the input recorder: a caller records Package.HashPath, as NuGet's no-op check does.
package globalpackages

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
	"github.com/nugettask/nugettask/internal/source/signature"
)

// Options are those of one run.
type Options struct {
	Env environ.Env
	// Log, which may be nil, is told of long waits for a lock, of names that differ only by letter case, and that revocation is not checked.
	Log func(*diag.Diagnostic)
	// Installed, which may be nil, is told of each package that this run has unpacked.
	Installed func(*Package)
	// Listings, which may be nil, spares walking the folders of packages that were found installed.
	Listings *Listings
}

// Pool holds what one run knows of all its folders.
type Pool struct {
	options  Options
	locks    *nugetlock.Locker
	verifier *signature.Verifier
	slots    chan struct{} // bounds the packages that are being unpacked

	found    memo.Map[place, *Package]
	installs memo.Map[place, *Package]
	listed   memo.Map[place, []version.Version]
}

// place is a package in a packages folder. Id and version are in lower case.
type place struct{ root, id, version string }

func (p place) folder() string { return filepath.Join(p.root, p.id, p.version) }

// NewPool starts a run.
func NewPool(options Options) *Pool {
	return &Pool{
		options:  options,
		locks:    nugetlock.New(options.Env, options.Log),
		verifier: signature.NewVerifier(options.Env, options.Log),
		slots:    make(chan struct{}, 2*runtime.GOMAXPROCS(0)),
	}
}

// Folders is a global packages folder, then its fallback folders, which are only read.
type Folders struct {
	pool      *Pool
	roots     []string // clean, so that each package has one place
	fallbacks []string // as they were spelled
	trust     *nugetconfig.Trust
}

// Open returns a view of some folders, which is cheap. trust is nugetconfig.Settings.Trust, and governs Install.
func (p *Pool) Open(packagesFolder string, fallbackFolders []string, trust *nugetconfig.Trust) *Folders {
	s := &Folders{pool: p, roots: []string{filepath.Clean(packagesFolder)}, fallbacks: fallbackFolders, trust: trust}
	for _, folder := range fallbackFolders {
		s.roots = append(s.roots, filepath.Clean(folder))
	}
	return s
}

// CheckFallbacks returns NU1301 for a fallback folder that does not exist, as NuGet does once it looks in one.
func (s *Folders) CheckFallbacks() error {
	for _, root := range s.fallbacks {
		if info, err := os.Stat(root); err != nil || !info.IsDir() {
			return diag.Errorf(diag.Position{}, "NU1301", "The fallback folder %s does not exist.", root)
		}
	}
	return nil
}

// Find returns the package from the first folder that has it, or nil.
// All Folders of one pool return the same pointer for the same package in the same folder.
func (s *Folders) Find(id string, v version.Version) *Package {
	if !nupkg.SafeID(id) || v.IsZero() {
		return nil
	}
	at := place{id: strings.ToLower(id), version: v.Key()}
	for i, root := range s.roots {
		at.root = root
		if found := s.pool.find(at, v, i == 0); found != nil {
			return found
		}
	}
	return nil
}

func (p *Pool) find(at place, v version.Version, writable bool) *Package {
	return p.found.Get(at, func() *Package {
		found := readPackage(at, v)
		if found == nil && writable {
			return p.adopt(at, v)
		}
		if found != nil {
			found.listings = p.options.Listings
		}
		return found
	})
}

// Versions lists the installed versions of a package in all the folders, lowest first.
// A version that is installed after the first call for its id is not listed, so timing never changes the answer.
func (s *Folders) Versions(id string) []version.Version {
	if !nupkg.SafeID(id) {
		return nil
	}
	var all []version.Version
	for i, root := range s.roots {
		all = append(all, s.pool.list(place{root: root, id: strings.ToLower(id)}, i == 0)...)
	}
	slices.SortFunc(all, version.Compare)
	return slices.CompactFunc(all, version.Version.Equal)
}

func (p *Pool) list(at place, writable bool) []version.Version {
	return p.listed.Get(at, func() (versions []version.Version) {
		entries, _ := os.ReadDir(at.folder())
		for _, entry := range entries {
			if v, err := version.Parse(entry.Name()); err == nil && p.find(place{at.root, at.id, v.Key()}, v, writable) != nil {
				versions = append(versions, v)
			}
		}
		return versions
	})
}

// Source supplies archives. A *feed.Feed is one.
type Source interface {
	Archive(ctx context.Context, id string, v version.Version) (nupkg.File, error)
}

// Install returns the package, and first unpacks it into the global packages folder if no folder has it.
// An error is a *diag.Diagnostic, or that of ctx.
func (s *Folders) Install(ctx context.Context, id string, v version.Version, from Source) (*Package, error) {
	if found := s.Find(id, v); found != nil {
		return found, nil
	}
	if !nupkg.SafeID(id) || v.IsZero() {
		return nil, diag.Errorf(diag.Position{}, "", "%q %s is not the id and version of a package.", id, v)
	}
	// The download is outside the memo, so that a source's failure does not speak for other sources.
	file, err := from.Archive(ctx, id, v)
	if err != nil {
		return nil, err
	}
	at := place{s.roots[0], strings.ToLower(id), v.Key()}
	return s.pool.installs.DoContext(ctx, at, func() (*Package, error) {
		installed, err := s.install(ctx, at, v, file)
		if err != nil {
			return nil, file.Failure(id, v, err)
		}
		s.pool.found.Forget(at)
		return s.pool.found.Get(at, func() *Package { return installed }), nil
	})
}
