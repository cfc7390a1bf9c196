package globalpackages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// install vets the archive, takes the lock, looks again, and unpacks.
func (s *Folders) install(ctx context.Context, at place, v version.Version, file nupkg.File) (*Package, error) {
	select {
	case s.pool.slots <- struct{}{}:
		defer func() { <-s.pool.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if err := s.removeLinkedRemains(ctx, at, v, file); err != nil {
		return nil, err
	}
	archive, manifest, err := nupkg.OpenPackage(file.Path, at.id, v)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	p := newPackage(at, v)
	p.manifest, p.Source = manifest, file.Source
	entries, err := p.entriesOf(archive, s.pool.options.Env.Get("NUGET_XMLDOC_MODE"))
	if err != nil {
		return nil, err
	}

	unlock, err := s.pool.locks.Lock(ctx, p.ArchivePath())
	if err != nil {
		return nil, err
	}
	defer unlock()
	if theirs := readPackage(at, v); theirs != nil {
		return theirs, nil
	}
	verify := func() (err error) {
		p.Warnings, err = s.CheckSignature(archive, manifest, file)
		return err
	}
	if err := p.unpack(ctx, archive, entries, file.Forget != nil, verify); err != nil {
		archive.Close() // The folder may have a link to it.
		_ = removeHashFirst(p.Folder)
		_ = os.Remove(filepath.Dir(p.Folder)) // unless it holds other versions
		return nil, err
	}
	if twins := nupkg.CaseTwins(entries); twins != nil {
		p.files = nil // Some mounts on Linux fold names too.
		if log := s.pool.options.Log; log != nil {
			log(nupkg.TwinsNotice(manifest, twins))
		}
	}
	if s.pool.options.Installed != nil {
		s.pool.options.Installed(p)
	}
	return p, nil
}

// CheckSignature returns an error unless a package's signature lets it be installed.
func (s *Folders) CheckSignature(archive *nupkg.Archive, manifest *nuspec.Package, file nupkg.File) ([]*diag.Diagnostic, error) {
	warnings, err := s.pool.verifier.Check(archive, file, s.trust)
	for _, warning := range warnings {
		warning.Message = fmt.Sprintf("The package %s %s is installed, but cannot be trusted. %s", manifest.ID, manifest.Version, warning.Message)
	}
	return warnings, err
}

// removeLinkedRemains removes a half-installed package whose archive may be a link to the download.
// Windows would refuse that once the download is open.
func (s *Folders) removeLinkedRemains(ctx context.Context, at place, v version.Version, file nupkg.File) error {
	if runtime.GOOS != "windows" || file.Forget == nil {
		return nil
	}
	p := newPackage(at, v)
	if _, absent := os.Lstat(p.ArchivePath()); absent == nil {
		unlock, err := s.pool.locks.Lock(ctx, p.ArchivePath())
		if err != nil {
			return err
		}
		defer unlock()
		if readPackage(at, v) == nil {
			return removeHashFirst(p.Folder)
		}
	}
	return nil
}

// entriesOf chooses what is unpacked: not the parts of the zip container, nor anything with the name of a file of ours.
func (p *Package) entriesOf(archive *nupkg.Archive, docMode string) ([]nupkg.Entry, error) {
	entries := []nupkg.Entry{archive.Manifest}
	entries[0].Name = p.manifestName()
	for _, e := range archive.Entries {
		root, isFile := e.Root()
		ours := root == MetadataFile || root == p.hashName() || root == p.archiveName() || root == p.manifestName()
		base := path.Base(e.Name)
		switch {
		case ours && !isFile:
			return nil, fmt.Errorf("its entry %q is in a folder with the name of one of NuGet's own files", e.Name)
		case ours, isFile && strings.HasSuffix(root, ".nupkg"):
		case !e.IsDir && (base == ".rels" || base == "[Content_Types].xml" || strings.HasSuffix(base, ".psmdcp")):
		default:
			entries = append(entries, e)
		}
	}
	return nupkg.WithDocMode(entries, docMode), nil
}

// unpack writes in NuGet's order: the files, the archive, its hash, and last .nupkg.metadata.
// Until the hash is there nobody takes the folder for a package, so verify can run while the files are written.
func (p *Package) unpack(ctx context.Context, archive *nupkg.Archive, entries []nupkg.Entry, link bool, verify func() error) error {
	if err := makeEmptyFolder(p.Folder); err != nil {
		return err
	}
	var archiveHash string
	checks, unrefused := errgroup.WithContext(ctx)
	checks.Go(verify)
	checks.Go(func() (err error) {
		archiveHash, p.ContentHash, err = archive.Hashes()
		return err
	})
	unpacked := archive.Extract(unrefused, p.Folder, entries)
	if err := cmp.Or(checks.Wait(), unpacked); err != nil {
		return err
	}
	if err := archive.CopyTo(p.ArchivePath(), 0o666, link); err != nil {
		return err
	}
	// NuGet takes a hash file as proof of an install by an old client, so it too must appear whole.
	if err := atomicfile.Write(p.HashPath(), []byte(archiveHash)); err != nil {
		return err
	}
	// Elsewhere the file system may fold names together, and only a listing tells.
	if runtime.GOOS == "linux" {
		p.files = append(make([]string, 0, len(entries)+2), MetadataFile, p.hashName())
		for _, e := range entries {
			if !e.IsDir {
				p.files = append(p.files, e.Name)
			}
		}
	}
	return p.writeMetadata()
}

func makeEmptyFolder(folder string) error {
	if err := os.MkdirAll(filepath.Dir(folder), 0o777); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o777); errors.Is(err, fs.ErrNotExist) {
		return os.MkdirAll(folder, 0o777) // The failed install of another version took the id's folder away.
	} else if !errors.Is(err, fs.ErrExist) {
		return err
	}
	if err := removeHashFirst(folder); err != nil {
		return err
	}
	return os.Mkdir(folder, 0o777)
}

// removeHashFirst removes a package's folder so that no part of it can be taken for an install by an old client.
func removeHashFirst(folder string) error {
	id, v := filepath.Base(filepath.Dir(folder)), filepath.Base(folder)
	if err := os.RemoveAll(filepath.Join(folder, id+"."+v+".nupkg.sha512")); err != nil {
		return err
	}
	return os.RemoveAll(folder)
}

func (p *Package) writeMetadata() error {
	return WriteMetadata(p.file(MetadataFile), p.ContentHash, p.Source)
}
