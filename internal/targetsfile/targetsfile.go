// Package targetsfile holds nugettask.targets, through which MSBuild calls nugettask, and installs it in a folder.
// It only ever creates files, apart from bringing its own up to date when nobody has edited it.
package targetsfile

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/atomicfile"
	"github.com/nugettask/nugettask/internal/textfile"
)

// Name is the file's name.
const Name = "nugettask.targets"

//go:embed nugettask.targets
var source string

// Content returns the file. Its last line has a checksum of the rest, by which a later Install knows that it is unedited.
func Content() []byte { return sealed(unixLines([]byte(source))) }

func sealed(body []byte) []byte {
	sum := sha256.Sum256(body)
	return fmt.Appendf(bytes.Clone(body), "%s%x -->\n", sealStart, sum[:8])
}

const sealStart = "<!-- checksum: "

// unixLines undoes what git does on Windows.
func unixLines(data []byte) []byte { return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")) }

// Status is what became of a file.
type Status int

// The outcomes.
const (
	Created Status = iota
	Updated
	Unchanged
	// Edited is a nugettask.targets that the user has changed or written.
	Edited
	// LacksImport is a user's file that does not mention nugettask.targets.
	LacksImport
)

// File is the outcome for one file.
type File struct {
	Path   string
	Status Status
	// Import is the element that the file needs, if it is one that imports.
	Import string
}

// Install writes nugettask.targets into a folder, and the two files that import it.
func Install(folder string) ([]File, error) {
	own, err := installOwn(filepath.Join(folder, Name))
	if err != nil {
		return nil, err
	}
	files := []File{own}
	const switchedOn = "'$(UseNuGetTask)' != 'false'"
	for _, importer := range []struct{ name, condition string }{
		{"Directory.Build.targets", switchedOn},
		// MSBuild does not tell where a solution filter is, so NuGet keeps those.
		{"Directory.Solution.targets", switchedOn + " and !$([System.Environment]::CommandLine.Contains('.slnf'))"},
	} {
		file, err := installImporter(folder, importer.name, importer.condition)
		if err != nil {
			return files, err
		}
		files = append(files, file)
	}
	return files, nil
}

func installOwn(path string) (File, error) {
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return File{Path: path, Status: Created}, create(path, Content())
	}
	old = unixLines(old)
	body, _, _ := bytes.Cut(old, []byte(sealStart))
	switch {
	case err != nil:
		return File{}, err
	case bytes.Equal(old, Content()):
		return File{Path: path, Status: Unchanged}, nil
	case bytes.Equal(old, sealed(body)):
		return File{Path: path, Status: Updated}, atomicfile.Write(path, Content())
	}
	return File{Path: path, Status: Edited}, nil
}

func installImporter(folder, name, condition string) (File, error) {
	file := File{
		Path:   filepath.Join(folder, name),
		Import: `<Import Project="$(MSBuildThisFileDirectory)` + Name + `" Condition="` + condition + `" />`,
	}
	data, err := os.ReadFile(file.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, create(file.Path, []byte("<Project>\n"+importAbove(folder, name)+"  "+file.Import+"\n</Project>\n"))
	} else if err != nil {
		return file, err
	}
	text, err := textfile.Decode(file.Path, data)
	if err != nil {
		text = string(data)
	}
	if file.Status = LacksImport; strings.Contains(strings.ToLower(text), Name) {
		file.Status = Unchanged
	}
	return file, nil
}

// importAbove keeps in force a file of the same name further up, which the new one would hide.
func importAbove(folder, name string) string {
	for up := "../"; filepath.Dir(folder) != folder; up += "../" {
		folder = filepath.Dir(folder)
		if info, err := os.Stat(filepath.Join(folder, name)); err == nil && !info.IsDir() {
			path := "$(MSBuildThisFileDirectory)" + up + name
			return `  <Import Project="` + path + `" Condition="Exists('` + path + `')" />` + "\n"
		}
	}
	return ""
}

// create fails if anything has the name, even a link that leads nowhere.
func create(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return err
}
