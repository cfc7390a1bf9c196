package workspace

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/memo"
	"github.com/nugettask/nugettask/internal/command/classicrefs"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/inspect"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
	"github.com/nugettask/nugettask/internal/source/feed"
	"github.com/nugettask/nugettask/internal/source/globalpackages"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/source/nugetlock"
)

// Requests is how many calls of a PackageReader to make at once.
const Requests = 16

// ErrAbsent says that no source has a package.
var ErrAbsent = errors.New("no source has it")

// PackageReader lists and reads the packages that a project can get, from its sources and its packages folders.
// It installs nothing, and remembers each answer. Projects with equal settings share one.
type PackageReader struct {
	Settings *nugetconfig.Settings

	feeds    []*feed.Feed
	global   *globalpackages.Folders
	restored *packagesconfig.Place // the packages folder of packages.config; nil for PackageReference

	versions memo.Map[string, []version.Version]
	packages memo.Map[string, *classicrefs.Package]
}

func (w *Workspace) openFeeds(ctx context.Context) {
	o := w.options
	noCache := globalprops.Set(o.Properties).IsTrue("RestoreNoHttpCache")
	w.feeds = feed.NewPool(feed.Options{Env: o.Env, NoCache: noCache, Offline: o.Offline, Interactive: o.Interactive, Log: o.Notify, Observe: o.Observe})
	// Without a folder for locks, nothing can be removed from the caches either.
	w.release, _ = nugetlock.New(o.Env, o.Notify).UseCaches(ctx)
}

// Close ends the connections to sources.
func (w *Workspace) Close() {
	if w.feeds.Close(); w.release != nil {
		w.release()
	}
}

// ReaderFor returns the PackageReader of a project that uses PackageReference.
func (w *Workspace) ReaderFor(p *inspect.Project) (*PackageReader, error) {
	settings, err := w.settingsOf(p)
	if err != nil {
		return nil, err
	}
	sources, folder := settings.Sources, cmp.Or(w.options.PackagesDir, settings.PackagesFolder)
	if p.Spec != nil {
		sources, folder = nil, p.Spec.PackagesPath
		for _, location := range p.Spec.Sources {
			sources = append(sources, settings.Source(location))
		}
	} else if len(w.options.Sources) > 0 {
		sources = nil
		for _, typed := range w.options.Sources {
			sources = append(sources, settings.SourceFromFlag(typed, w.options.Dir))
		}
	}
	return w.sharedReader(settings, sources, folder, nil), nil
}

func (w *Workspace) settingsOf(p *inspect.Project) (*nugetconfig.Settings, error) {
	switch {
	case p.Spec != nil:
		return w.config.LoadListed(w.reads, p.Spec.ConfigFiles)
	case w.options.ConfigFile != "":
		return w.config.LoadFile(w.reads, w.options.ConfigFile)
	}
	return w.config.Load(w.reads, filepath.Dir(p.Path))
}

func (w *Workspace) sharedReader(settings *nugetconfig.Settings, sources []*nugetconfig.Source, folder string, restored *packagesconfig.Place) *PackageReader {
	key := append([]string{folder}, settings.Files...)
	for _, source := range sources {
		key = append(key, source.Location.Raw())
	}
	if restored != nil {
		key = append(key, restored.Folder)
	}
	return w.readers.Get(strings.Join(key, "\x00"), func() *PackageReader {
		s := &PackageReader{Settings: settings, global: w.globalPackages.Open(folder, settings.FallbackFolders, settings.Trust), restored: restored}
		for _, source := range sources {
			s.feeds = append(s.feeds, w.feeds.Open(source))
		}
		return s
	})
}

// ask puts a question to each source that may supply a package, until the answer is yes.
func (s *PackageReader) ask(id string, question func(*feed.Feed) (bool, error)) (bool, error) {
	for _, f := range s.feeds {
		if !s.Settings.Mapping.Allows(id, f.Source) {
			continue
		}
		if insecure := f.Source.CheckSecure(); insecure != nil {
			return false, insecure
		}
		if yes, err := question(f); yes || err != nil {
			return yes, err
		}
	}
	return false, nil
}

// Versions returns the versions of a package that the sources list, lowest first. The caller must not change them.
func (s *PackageReader) Versions(ctx context.Context, id string) ([]version.Version, error) {
	return s.versions.Do(strings.ToLower(id), func() (all []version.Version, err error) {
		_, err = s.ask(id, func(f *feed.Feed) (bool, error) {
			listed, err := f.Listed(ctx, id)
			all = append(all, listed...)
			return false, err
		})
		slices.SortStableFunc(all, version.Compare)
		return slices.CompactFunc(all, version.Version.Equal), err
	})
}

// Package reads a package from a packages folder or else from a source, without installing it.
func (s *PackageReader) Package(ctx context.Context, id string, v version.Version) (*classicrefs.Package, error) {
	return s.packages.Do(strings.ToLower(id)+"/"+v.Key(), func() (*classicrefs.Package, error) {
		file := nupkg.File{Path: s.onDisk(id, v)}
		if file.Source = filepath.Dir(file.Path); file.Path != "" {
			return classicrefs.ReadPackage(file, id, v)
		}
		found, err := s.ask(id, func(f *feed.Feed) (has bool, err error) {
			if has, err = f.Has(ctx, id, v); has {
				file, err = f.Archive(ctx, id, v)
			}
			return has, err
		})
		switch {
		case err != nil:
			return nil, err
		case !found:
			return nil, diag.Errorf(diag.Position{}, "NU1102", "%s %s cannot be read: %w. Check the id and the version, or add its source.", id, v, ErrAbsent)
		}
		return classicrefs.ReadPackage(file, id, v)
	})
}

func (s *PackageReader) onDisk(id string, v version.Version) string {
	if s.restored != nil {
		if path := s.restored.Archive(id, v); path != "" {
			return path
		}
	}
	if installed := s.global.Find(id, v); installed != nil {
		if _, err := os.Stat(installed.ArchivePath()); err == nil {
			return installed.ArchivePath()
		}
	}
	return ""
}
