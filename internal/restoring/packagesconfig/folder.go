package packagesconfig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

// saveMode says which files are kept beside a package's content. They are also what marks it as installed.
type saveMode struct{ nupkg, nuspec bool }

func parseSaveMode(text string) (mode saveMode, err error) {
	for word := range strings.SplitSeq(text, ";") {
		switch strings.ToLower(strings.TrimSpace(word)) {
		case "nupkg":
			mode.nupkg = true
		case "nuspec":
			mode.nuspec = true
		default:
			return mode, diag.Errorf(diag.Position{}, "", "The PackageSaveMode %q is unknown. Use nupkg, nuspec or nuspec;nupkg.", word)
		}
	}
	return mode, nil
}

// folder is a solution's packages folder.
type folder struct {
	root    string
	mode    saveMode
	docMode string
	locks   *nugetlock.Locker
	log     func(*diag.Diagnostic) // may be nil

	mu    sync.Mutex
	homes map[string][]home // by the key of a reference
}

// home is the folder of one package, named id.version.
type home struct{ name, id string }

func usualHome(id string, v version.Version) home { return home{id + "." + v.Legacy(), id} }

func openFolder(root string, mode saveMode, env environ.Env, log func(*diag.Diagnostic)) *folder {
	f := &folder{root: root, mode: mode, docMode: env.Get("NUGET_XMLDOC_MODE"), locks: nugetlock.New(env, log), log: log, homes: map[string][]home{}}
	entries, _ := os.ReadDir(root)
	for _, entry := range entries {
		name := entry.Name()
		for i := 1; i+1 < len(name); i++ {
			if name[i] != '.' || name[i+1] < '0' || name[i+1] > '9' {
				continue
			}
			if v, err := version.Parse(name[i+1:]); err == nil {
				f.note(home{name, name[:i]}, v)
			}
		}
	}
	return f
}

func (f *folder) note(h home, v version.Version) {
	f.mu.Lock()
	defer f.mu.Unlock()
	key := reference{id: h.id, version: v}.key()
	f.homes[key] = append(f.homes[key], h)
}

// find returns the home of an installed package, however its id and version are spelled, or the zero home.
func (f *folder) find(p reference) home {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, h := range f.homes[p.key()] {
		if f.isComplete(h) {
			return h
		}
	}
	return home{}
}

func (f *folder) isComplete(h home) bool {
	return !slices.ContainsFunc(f.savedFiles(h), func(path string) bool { return !filestat.IsFile(path) })
}

// savedFiles are the .nupkg and .nuspec files that the save mode keeps. They are written last, so they show that a package is installed.
func (f *folder) savedFiles(h home) (paths []string) {
	if f.mode.nuspec {
		paths = append(paths, filepath.Join(f.root, h.name, h.id+".nuspec"))
	}
	if f.mode.nupkg {
		paths = append(paths, f.archivePath(h))
	}
	return paths
}

func (f *folder) archivePath(h home) string { return filepath.Join(f.root, h.name, h.name+".nupkg") }

// install unpacks a package into its usual home, or unless refill is zero adds what that lacks. Nothing is kept if verify fails.
func (f *folder) install(ctx context.Context, archive *nupkg.Archive, manifest *nuspec.Package, refill home, verify func() error) error {
	h := cmp.Or(refill, usualHome(manifest.ID, manifest.Version))
	entries, err := f.contentOf(archive, h)
	if err != nil {
		return err
	}
	if f.mode.nuspec {
		own := archive.Manifest
		own.Name = h.id + ".nuspec"
		entries = append(entries, own)
	}
	if twins := nupkg.CaseTwins(entries); twins != nil && f.log != nil {
		f.log(nupkg.TwinsNotice(manifest, twins))
	}
	f.note(h, manifest.Version)
	return f.stage(ctx, h, func(staging string) ([]string, error) {
		if h != refill && f.isComplete(h) {
			return nil, nil
		}
		for _, saved := range f.savedFiles(h) {
			if _, err := os.Lstat(saved); err == nil && !filestat.IsFile(saved) {
				return nil, fmt.Errorf("%s is a folder or a broken link; delete it and restore again", saved)
			}
		}
		names, err := extract(ctx, archive, staging, entries)
		if err == nil && f.mode.nupkg {
			names = append(names, h.name+".nupkg")
			err = archive.CopyTo(filepath.Join(staging, h.name+".nupkg"), nupkg.FileMode, false)
		}
		return names, cmp.Or(verify(), err)
	})
}

// contentOf chooses what is unpacked: not the parts of the zip container, nor anything with the name of the saved .nupkg or .nuspec file.
func (f *folder) contentOf(archive *nupkg.Archive, h home) ([]nupkg.Entry, error) {
	var entries []nupkg.Entry
	for _, e := range archive.Entries {
		root, isFile := e.Root()
		hasSavedName := strings.EqualFold(root, h.name+".nupkg") || strings.EqualFold(root, h.id+".nuspec")
		switch {
		case e.IsDir, hasSavedName && isFile:
		case hasSavedName:
			return nil, fmt.Errorf("its entry %q is in a folder with the name of one of NuGet's own files", e.Name)
		case !isFile && (root == "_rels" || root == "package"), ordinal.HasPrefixFold(e.Name, "[Content_Types].xml"):
		case ordinal.HasSuffixFold(e.Name, ".nupkg.sha512"), ordinal.HasSuffixFold(e.Name, ".nupkg.metadata"):
		default:
			entries = append(entries, e)
		}
	}
	return nupkg.WithDocMode(entries, f.docMode), nil
}

func extract(ctx context.Context, archive *nupkg.Archive, staging string, entries []nupkg.Entry) (names []string, err error) {
	for _, e := range entries {
		names = append(names, e.Name)
	}
	return names, archive.Extract(ctx, staging, entries)
}

// stage has fill write files into a folder beside h, under NuGet's lock, and then moves them into h in the order
// of their names. As in NuGet, a file that h already has is kept: it may be under version control.
func (f *folder) stage(ctx context.Context, h home, fill func(staging string) (names []string, err error)) error {
	target, staging := filepath.Join(f.root, h.name), filepath.Join(f.root, "."+h.name+".tmp")
	unlock, err := f.locks.Lock(ctx, target)
	if err != nil {
		return err
	}
	defer unlock()
	if err := makeEmptyFolder(staging); err != nil {
		return err
	}
	names, err := fill(staging)
	if _, absent := os.Lstat(target); err == nil && absent != nil {
		if err = atomicfile.Rename(staging, target); err == nil {
			return nil
		}
	} else if err == nil {
		err = moveMissing(staging, target, names)
	}
	_ = os.RemoveAll(staging)
	return err
}

func makeEmptyFolder(path string) error {
	err := os.Mkdir(path, 0o777)
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrExist) {
		if err := os.RemoveAll(path); err != nil {
			return err
		}
	}
	return os.MkdirAll(path, 0o777)
}

func moveMissing(from, to string, names []string) error {
	for _, name := range names {
		target := filepath.Join(to, name)
		if _, err := os.Lstat(target); err == nil {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := atomicfile.Rename(filepath.Join(from, name), target); err != nil {
			return err
		}
	}
	return nil
}
