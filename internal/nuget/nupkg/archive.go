// Package nupkg reads package archives, and unpacks them without trusting them.
//
// Open vets every entry before any is unpacked: no name may leave the folder, and counts and sizes are limited.
// Unpacking holds each entry to its declared size and checksum, makes only plain files, and never writes over one,
// so of two entries with one name the first counts, as in NuGet.
//
// As in NuGet, a backslash separates folders only on Windows. Unlike NuGet, a name that would leave the folder there
// is refused everywhere, and checksums are checked.
package nupkg

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/klauspost/compress/zip"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Limits, far above real use.
const (
	MaxEntries       = 200_000 // files and folders
	MaxUnpackedSize  = 16 << 30
	maxNameSize      = 1024
	maxDirectorySize = 32 << 20
)

// smallArchive is the size up to which one read of the whole file is cheaper than a few of its parts.
const smallArchive = 64 << 10

// File is an archive on disk that a source has supplied.
type File struct {
	Path   string
	Source string // the feed, without secrets
	// Forget is set for a download, which is only ever replaced and so may be linked to.
	// It drops a file that proved bad from the cache.
	Forget func()
	// FeedSigning, which may be nil, asks the feed how it signs its packages.
	FeedSigning func() (FeedSigning, error)
}

// FeedSigning is what a feed's RepositorySignatures resource says.
type FeedSigning struct {
	AllSigned    bool     // allRepositorySigned
	Fingerprints []string // of its certificates, by SHA-256
}

// Archive is an open package. Its methods may be called concurrently.
type Archive struct {
	// Entries are the files and folders other than the manifest, in the archive's order, each name once.
	Entries []Entry
	// Manifest is the one .nuspec file at the root.
	Manifest Entry

	path    string
	file    *os.File
	content io.ReaderAt
	size    int64
}

// Open reads an archive's directory and vets it.
func Open(path string) (*Archive, error) {
	file, err := os.OpenFile(path, os.O_RDONLY|filestat.NoPolling, 0)
	if err != nil {
		return nil, err
	}
	a := &Archive{path: path, file: file, content: file}
	if err := a.load(); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

func (a *Archive) load() error {
	info, err := a.file.Stat()
	if err != nil {
		return err
	}
	if a.size = info.Size(); a.size <= smallArchive {
		data := make([]byte, a.size)
		if _, err := io.ReadFull(a.file, data); err != nil {
			return err
		}
		a.content = bytes.NewReader(data)
	}
	limited := &budget{ReaderAt: a.content, left: maxDirectorySize, counting: true}
	directory, err := zip.NewReader(limited, a.size)
	limited.counting = false
	switch {
	case errors.Is(err, errTooManyEntries) || directory != nil && len(directory.File) > MaxEntries:
		return errTooManyEntries
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return ErrNotZip
	}
	return a.vet(directory.File)
}

// Close releases the file.
func (a *Archive) Close() { _ = a.file.Close() }

// ErrNotZip is what a download that was cut short looks like.
var ErrNotZip = errors.New("it is not a complete zip archive")

var errTooManyEntries = errors.New("it has more entries than the limit of 200000, or more than 32 MiB of their names")

// budget stops the reading of a directory that would not fit in memory.
type budget struct {
	io.ReaderAt
	left     int
	counting bool
}

func (b *budget) ReadAt(p []byte, offset int64) (int, error) {
	if b.counting {
		if b.left -= len(p); b.left < 0 {
			return 0, errTooManyEntries
		}
	}
	return b.ReaderAt.ReadAt(p, offset)
}

// ReadFile returns an entry's content, which must be no larger than an XML file may be.
func (a *Archive) ReadFile(e Entry) ([]byte, error) {
	if e.file.UncompressedSize64 > xmlfile.MaxSize {
		return nil, fmt.Errorf("its entry %q is larger than the limit of %d MiB", e.Name, xmlfile.MaxSize>>20)
	}
	out := bytes.NewBuffer(make([]byte, 0, e.file.UncompressedSize64))
	err := e.writeTo(out)
	return out.Bytes(), err
}

// ReadManifest parses the manifest.
func (a *Archive) ReadManifest() (*nuspec.Package, error) {
	data, err := a.ReadFile(a.Manifest)
	if err != nil {
		return nil, err
	}
	manifest, err := nuspec.Read(a.Manifest.Name, data)
	if problem, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return nil, fmt.Errorf("its manifest is broken at %s: %s", problem.Position, strings.TrimSuffix(problem.Message, "."))
	}
	return manifest, err
}

// OpenPackage is Open and ReadManifest, and fails for any package but the one asked for.
func OpenPackage(path, id string, v version.Version) (*Archive, *nuspec.Package, error) {
	a, err := Open(path)
	if err != nil {
		return nil, nil, err
	}
	manifest, err := a.ReadManifest()
	if err == nil {
		err = CheckIdentity(manifest, id, v)
	}
	if err != nil {
		a.Close()
		return nil, nil, err
	}
	return a, manifest, nil
}

// CheckIdentity fails unless a manifest is that of the package asked for.
func CheckIdentity(manifest *nuspec.Package, id string, v version.Version) error {
	if !strings.EqualFold(manifest.ID, id) || !manifest.Version.Equal(v) {
		return fmt.Errorf("it is another package: %s %s", manifest.ID, manifest.Version)
	}
	return nil
}

// SafeID reports whether an id can stand in a path or a URL as one name. It allows more than pack does,
// because feeds hold old packages with odd ids.
func SafeID(id string) bool {
	return id != "" && len(id) <= 200 && strings.Trim(id, ". ") != "" &&
		!strings.ContainsFunc(id, func(c rune) bool { return unicode.IsControl(c) || strings.ContainsRune(`/\:*?"<>|`, c) })
}
