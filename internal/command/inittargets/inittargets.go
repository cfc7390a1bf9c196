// Package inittargets holds nugettask.targets, through which MSBuild calls nugettask, and installs it in a folder.
// It only ever creates files, apart from bringing its own up to date when nobody has edited it.
package inittargets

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

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/upward"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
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
	// LacksImport is a user's file that does not import nugettask.targets.
	LacksImport
	// OldImport is a user's file whose Import lacks a condition that has been added since.
	OldImport
)

// File is the outcome for one file.
type File struct {
	Path   string
	Status Status
	// Import is the element that the file needs, if it is one that imports.
	Import string
	// At is where the old Import is.
	At diag.Position
}

// importer is a file that MSBuild imports by itself, and that imports ours.
type importer struct {
	name string
	// condition leaves to NuGet what we cannot restore. Any way to write it has the keyword.
	condition, keyword string
}

var importers = []importer{
	// The project of dotnet run app.cs exists only in memory.
	{"Directory.Build.targets", "'$(FileBasedProgram)' != 'true'", "FileBasedProgram"},
	// MSBuild does not tell where a solution filter is.
	{"Directory.Solution.targets", "!$([System.Environment]::CommandLine.Contains('.slnf'))", ".slnf"},
}

// element is the Import of ours at a path.
func (i importer) element(project string) string {
	return `<Import Project="` + xmlfile.EscapeAttr(project) + `" Condition="'$(UseNuGetTask)' != 'false' and ` + i.condition + `" />`
}

// Install writes nugettask.targets into a folder, and the two files that import it.
func Install(folder string) ([]File, error) {
	own, err := installOwn(filepath.Join(folder, Name))
	if err != nil {
		return nil, err
	}
	files := []File{own}
	for _, importer := range importers {
		file, err := importer.install(folder)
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

func (i importer) install(folder string) (File, error) {
	file := File{Path: filepath.Join(folder, i.name), Import: i.element("$(MSBuildThisFileDirectory)" + Name)}
	data, err := os.ReadFile(file.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, create(file.Path, []byte("<Project>\n"+importAbove(folder, i.name)+"  "+file.Import+"\n</Project>\n"))
	} else if err != nil {
		return file, err
	}
	file.Status = LacksImport
	if root, err := xmlfile.Parse(file.Path, data); err == nil {
		i.inspect(root, &file)
	}
	return file, nil
}

// inspect looks for the Import among the children of a Project or an ImportGroup.
func (i importer) inspect(parent *xmlfile.Element, file *File) {
	for _, e := range parent.Children {
		conditions := strings.ToLower(parent.Attr("Condition") + e.Attr("Condition"))
		switch project := e.Attr("Project"); {
		case e.Name == "ImportGroup":
			i.inspect(e, file)
		case e.Name != "Import" || !strings.Contains(strings.ToLower(project), Name):
		case strings.Contains(conditions, strings.ToLower(i.keyword)):
			file.Status = Unchanged
		default:
			file.Status, file.At, file.Import = OldImport, e.Position, i.element(project)
		}
	}
}

// importAbove keeps in force a file of the same name further up, which the new one would hide.
func importAbove(folder, name string) string {
	up := ""
	for dir := range upward.From(folder) {
		if dir != folder && filestat.IsFile(filepath.Join(dir, name)) {
			path := "$(MSBuildThisFileDirectory)" + up + name
			return `  <Import Project="` + path + `" Condition="Exists('` + path + `')" />` + "\n"
		}
		up += "../"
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
