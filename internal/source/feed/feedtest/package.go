// Package feedtest makes packages, serves them on loopback with the quirks and faults of real feeds,
// and acts as a credential provider. It is for tests alone.
package feedtest

import (
	"archive/zip"
	"bytes"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Date is that of every entry.
var Date = time.Date(2020, time.January, 2, 3, 4, 6, 0, time.UTC)

// Package describes a package. Equal descriptions give equal bytes.
type Package struct {
	ID, Version  string
	Dependencies []string // ID@range
	Files        []string // entry names; each file holds its own. The default is lib/netstandard2.0/ID.dll.
	Entries      []Entry  // further files
	Metadata     string   // XML to add inside <metadata>
}

// Parse reads the words ID VERSION [dep=ID@range] [file=NAME] [metadata=XML]..., and panics at any other.
func Parse(words ...string) Package {
	p := Package{ID: words[0], Version: words[1]}
	for _, word := range words[2:] {
		switch key, value, _ := strings.Cut(word, "="); key {
		case "dep":
			p.Dependencies = append(p.Dependencies, value)
		case "file":
			p.Files = append(p.Files, value)
		case "metadata":
			p.Metadata += value
		default:
			panic("feedtest: unknown word " + word)
		}
	}
	return p
}

// Manifest returns the .nuspec file.
func (p Package) Manifest() string {
	var dependencies string
	for _, d := range p.Dependencies {
		id, versions, _ := strings.Cut(d, "@")
		dependencies += fmt.Sprintf(`<dependency id="%s" version="%s" />`, xmlfile.EscapeAttr(id), xmlfile.EscapeAttr(versions))
	}
	return fmt.Sprintf("<package><metadata><id>%s</id><version>%s</version><authors>tests</authors><description>A test.</description>"+
		"<dependencies>%s</dependencies>%s</metadata></package>", xmlfile.EscapeText(p.ID), p.Version, dependencies, p.Metadata)
}

// Archive returns the .nupkg file.
func (p Package) Archive() []byte {
	entries := []Entry{{Name: p.ID + ".nuspec", Content: p.Manifest()}}
	if p.Files == nil {
		p.Files = []string{"lib/netstandard2.0/" + p.ID + ".dll"}
	}
	for _, name := range p.Files {
		entries = append(entries, Entry{Name: name, Content: name})
	}
	return Zip(append(entries, p.Entries...)...)
}

// Entry is a file of an archive.
type Entry struct {
	Name, Content string
	Mode          os.FileMode
}

// Zip makes an archive of any entries, however hostile their names.
func Zip(entries ...Entry) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.Name, Method: zip.Deflate, Modified: Date}
		if e.Mode != 0 {
			header.SetMode(e.Mode)
		}
		if content, err := archive.CreateHeader(header); err == nil && !strings.HasSuffix(e.Name, "/") {
			_, _ = content.Write([]byte(e.Content)) // Memory does not fail.
		}
	}
	_ = archive.Close()
	return out.Bytes()
}

// WriteFlat writes folder/ID.VERSION.nupkg, and returns its path.
func (p Package) WriteFlat(folder string) (string, error) {
	path := filepath.Join(folder, p.ID+"."+version.MustParse(p.Version).String()+".nupkg")
	return path, errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(path, p.Archive(), 0o666))
}

// WriteTree writes folder/id/version, as `nuget add` does.
func (p Package) WriteTree(folder string) error {
	id, v := strings.ToLower(p.ID), version.MustParse(p.Version).Key()
	folder = filepath.Join(folder, id, v)
	archive := filepath.Join(folder, id+"."+v+".nupkg")
	return errors.Join(
		os.MkdirAll(folder, 0o777),
		os.WriteFile(archive, p.Archive(), 0o666),
		os.WriteFile(filepath.Join(folder, id+".nuspec"), []byte(p.Manifest()), 0o666),
		os.WriteFile(archive+".sha512", []byte(Hash(p.Archive())), 0o666),
	)
}

// Hash returns SHA-512 in base64.
func Hash(data []byte) string {
	sum := sha512.Sum512(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}
