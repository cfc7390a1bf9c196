package globalpackages

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Package is an installed package. What its methods return is shared, and must not be changed.
type Package struct {
	Root        string // the packages folder
	Folder      string
	Path        string // id/version in lower case: the "path" of the assets file
	ContentHash string // the "sha512" of the assets file, and the "contentHash" of a lock file
	Source      string // where it was installed from; may be empty
	// Warnings are about its signature. Only the run that installs it has them.
	Warnings []*diag.Diagnostic

	at       place
	version  version.Version
	hashPath string
	listings *Listings // may be nil

	filesOnce, manifestOnce sync.Once
	files                   []string
	manifest                *nuspec.Package
	filesErr, manifestErr   error
}

func newPackage(at place, v version.Version) *Package {
	p := &Package{Root: at.root, Folder: at.folder(), Path: at.id + "/" + at.version, at: at, version: v}
	p.hashPath = p.file(p.hashName())
	return p
}

// readPackage returns nil unless the package has a sound .nupkg.metadata file.
func readPackage(at place, v version.Version) *Package {
	p := newPackage(at, v)
	if p.ContentHash, p.Source = ReadMetadata(p.file(MetadataFile)); p.ContentHash == "" {
		return nil
	}
	return p
}

func (p *Package) file(name string) string {
	return p.Folder + string(filepath.Separator) + filepath.FromSlash(name)
}

func (p *Package) archiveName() string  { return p.at.id + "." + p.at.version + ".nupkg" }
func (p *Package) hashName() string     { return p.archiveName() + ".sha512" }
func (p *Package) manifestName() string { return p.at.id + ".nuspec" }

// ArchivePath returns the path of the .nupkg file, which a fallback folder may lack.
func (p *Package) ArchivePath() string { return p.file(p.archiveName()) }

// HashPath returns the path of the .sha512 file: an "expectedPackageFiles" entry of project.nuget.cache.
func (p *Package) HashPath() string { return p.hashPath }

// usualManifest is a size that most manifests stay under.
const usualManifest = 4 << 10

// ReadFile returns a file of the package by its name in Files, such as runtime.json. It is not remembered.
func (p *Package) ReadFile(name string) ([]byte, error) {
	return filestat.ReadFile(p.file(name), usualManifest)
}

// Manifest returns the parsed .nuspec file, which has the id and the version as their author spelled them.
func (p *Package) Manifest() (*nuspec.Package, error) {
	p.manifestOnce.Do(func() {
		if p.manifest == nil {
			p.manifest, p.manifestErr = p.readManifest()
		}
	})
	return p.manifest, p.manifestErr
}

func (p *Package) readManifest() (*nuspec.Package, error) {
	name := p.manifestName()
	data, err := p.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		// Old clients kept the author's spelling.
		files, _ := p.Files()
		i := slices.IndexFunc(files, func(f string) bool { return !strings.Contains(f, "/") && ordinal.HasSuffixFold(f, ".nuspec") })
		if i < 0 {
			return nil, diag.Errorf(diag.Position{}, "NU5037", "The package in %s has no .nuspec file. Delete the folder and restore again.", p.Folder)
		}
		name = files[i]
		data, err = p.ReadFile(name)
	}
	if err != nil {
		return nil, p.unreadable(err)
	}
	return nuspec.Read(p.file(name), data)
}

// Files lists the package's files with slashes between folders, in ordinal order, without the archive.
func (p *Package) Files() ([]string, error) {
	p.filesOnce.Do(func() {
		if p.files == nil {
			if p.files, p.filesErr = p.list(); p.filesErr != nil {
				p.filesErr = p.unreadable(p.filesErr)
			}
		}
		slices.Sort(p.files)
		p.files = slices.Clip(slices.Compact(p.files))
	})
	return p.files, p.filesErr
}

// maxLinks bounds how many links to folders a walk follows in a row, so that a cycle ends.
// Package managers such as Nix build packages folders out of links.
const maxLinks = 2

func (p *Package) list() ([]string, error) {
	if p.listings != nil {
		return p.listings.filesOf(p)
	}
	return p.walk(inputs.NewDisk(nil).Recorder(), "", 0)
}

func (p *Package) walk(reads *inputs.Recorder, prefix string, links int) (files []string, err error) {
	entries, err := reads.ReadDir(p.file(prefix))
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, isDir, followed := prefix+entry.Name(), entry.IsDir(), links
		if entry.Type()&fs.ModeSymlink != 0 {
			isDir, followed = reads.IsDir(p.file(name)), links+1
		}
		if !isDir && isListed(name) {
			files = append(files, name)
		} else if isDir && followed <= maxLinks {
			below, err := p.walk(reads, name+"/", followed)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return files, nil
}

func isListed(name string) bool {
	isArchive := !strings.Contains(name, "/") && ordinal.HasSuffixFold(name, ".nupkg")
	return !isArchive && name != "_rels/.rels" && name != "[Content_Types].xml" && !strings.HasSuffix(name, ".psmdcp")
}

func (p *Package) unreadable(err error) error {
	return diag.Errorf(diag.Position{}, "", "The package in %s cannot be read: %w.", p.Folder, err)
}
