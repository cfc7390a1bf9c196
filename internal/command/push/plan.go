package push

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/base/parallel"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// upload is a file on its way to a feed.
type upload struct {
	File
	to        destination
	isSymbols bool
	owner     *upload // the package that these symbols are beside, if it is pushed too

	info     fs.FileInfo // from when the file was checked
	manifest *nuspec.Package
	after    []*upload

	moved func(position int64)
	done  chan struct{}
	err   error
}

func (u *upload) name() string { return filepath.Base(u.Path) }

// plan checks all the files, and puts them in order.
func plan(ctx context.Context, o *Options, paths []string, to destinations) ([]*upload, error) {
	uploads := assign(o, paths, to)
	parallel.Each(uploads, runtime.GOMAXPROCS(0), func(u *upload) {
		if err := u.check(ctx); err != nil {
			u.err = diag.Errorf(diag.In(u.Path), "", "The package cannot be pushed: %w.", err)
		}
	})
	var failures []error
	for _, u := range uploads {
		failures = append(failures, u.err)
	}
	if err := cmp.Or(ctx.Err(), errors.Join(failures...)); err != nil {
		return nil, err
	}
	uploads, err := withoutRepeats(o, uploads)
	return inDependencyOrder(uploads), err
}

// assign gives each file its destination, and adds the symbol packages that lie beside packages.
func assign(o *Options, paths []string, to destinations) (uploads []*upload) {
	add := func(path string, to destination, isSymbols bool, owner *upload) *upload {
		u := &upload{to: to, isSymbols: isSymbols, owner: owner, done: make(chan struct{})}
		u.File = File{Path: path, Destination: to.String(), Outcome: Planned}
		uploads = append(uploads, u)
		return u
	}
	addSymbols := func(path string, owner *upload, asked bool) {
		switch destination := to.forSymbols(path); {
		case o.NoSymbols:
		case destination != nil:
			add(path, destination, true, owner)
		case asked:
			o.warnf("%s is left out, because the feed takes no symbol packages of that kind.", filepath.Base(path))
		}
	}
	beside := map[string]bool{}
	for _, path := range paths {
		if !ordinal.HasSuffixFold(path, symbolsExtension) {
			for _, symbols := range symbolsOf(path) {
				beside[symbols] = true
			}
		}
	}
	for _, path := range paths {
		switch {
		case beside[path]: // It goes with its package.
		case ordinal.HasSuffixFold(path, symbolsExtension):
			addSymbols(path, nil, true)
		default:
			owner := add(path, to.packages, false, nil)
			for _, symbols := range symbolsOf(path) {
				if isFile(symbols) {
					addSymbols(symbols, owner, o.SymbolSource != "" || slices.Contains(paths, symbols))
				}
			}
		}
	}
	return uploads
}

func symbolsOf(path string) []string {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	return []string{stem + symbolsExtension, stem + legacySymbolsExtension}
}

// check reads the whole file, because a feed never lets a damaged version be replaced.
func (u *upload) check(ctx context.Context) (err error) {
	if u.info, err = os.Stat(u.Path); err != nil {
		return err
	}
	archive, err := nupkg.Open(u.Path)
	if err != nil {
		return err
	}
	defer archive.Close()
	if u.manifest, err = archive.ReadManifest(); err != nil {
		return err
	}
	if !nupkg.SafeID(u.manifest.ID) {
		return errors.New("its id is not valid")
	}
	u.ID, u.Version = u.manifest.ID, u.manifest.Version.String()
	return archive.Verify(ctx)
}

// open returns the file, unless it is no longer the one that was checked.
func (u *upload) open() (*os.File, error) {
	file, err := os.Open(u.Path)
	if err != nil {
		return nil, err
	}
	if now, err := file.Stat(); err != nil || now.Size() != u.info.Size() || !now.ModTime().Equal(u.info.ModTime()) {
		_ = file.Close()
		return nil, errors.New("the file has changed since it was checked")
	}
	return file, nil
}

// withoutRepeats finds files that hold the same version, and symbols that are not those of their package.
func withoutRepeats(o *Options, uploads []*upload) (kept []*upload, err error) {
	type key struct {
		to          destination
		id, version string
	}
	first := map[key]*upload{}
	var failures []error
	for _, u := range uploads {
		k := key{u.to, strings.ToLower(u.ID), u.manifest.Version.Key()}
		switch earlier := first[k]; {
		case u.owner != nil && !slices.Contains(kept, u.owner):
		case u.owner != nil && nupkg.CheckIdentity(u.manifest, u.owner.ID, u.owner.manifest.Version) != nil:
			failures = append(failures, diag.Errorf(diag.In(u.Path), "", "These are the symbols of %s %s, but %s is %s %s. Pack again, or give --no-symbols.",
				u.ID, u.Version, u.owner.name(), u.owner.ID, u.owner.Version))
		case earlier == nil:
			first[k], kept = u, append(kept, u)
		case o.SkipDuplicate:
			o.warnf("%s is left out, because %s is %s %s too.", u.Path, earlier.Path, u.ID, u.Version)
		default:
			failures = append(failures, diag.Errorf(diag.In(u.Path), "", "%s is %s %s too. Name only one of them.", earlier.Path, u.ID, u.Version))
		}
	}
	return kept, errors.Join(failures...)
}

// inDependencyOrder sets what each upload waits for. In a circle, the package that was named first goes last.
func inDependencyOrder(uploads []*upload) (ordered []*upload) {
	packages := map[string][]*upload{}
	for _, u := range uploads {
		if id := strings.ToLower(u.ID); !u.isSymbols {
			packages[id] = append(packages[id], u)
		}
	}
	seen, placed := map[*upload]bool{}, map[*upload]bool{}
	var visit func(*upload)
	visit = func(u *upload) {
		if seen[u] {
			return
		}
		seen[u] = true
		for _, dependency := range u.needs() {
			for _, other := range packages[strings.ToLower(dependency.ID)] {
				if !dependency.Range.Satisfies(other.manifest.Version) {
					continue
				}
				if visit(other); placed[other] {
					u.after = append(u.after, other)
				}
			}
		}
		placed[u], ordered = true, append(ordered, u)
	}
	for _, u := range uploads {
		visit(u)
	}
	return ordered
}

// needs lists a package's dependencies for all frameworks. Symbols need their own package.
func (u *upload) needs() (all []nuspec.Dependency) {
	if u.isSymbols {
		return []nuspec.Dependency{{ID: u.ID, Range: version.Exactly(u.manifest.Version)}}
	}
	for _, group := range u.manifest.Dependencies {
		all = append(all, group.Items...)
	}
	return all
}
