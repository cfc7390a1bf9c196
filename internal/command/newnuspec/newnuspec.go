// Package newnuspec writes a first manifest, as nuget spec does.
//
// Unlike NuGet's, it lists the project's own dependencies, names the assembly's file, and chooses no licence.
package newnuspec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/environ"
	"github.com/nugettask/nugettask/internal/file/atomicfile"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/assembly"
	"github.com/nugettask/nugettask/internal/packing/lint"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Options say what the manifest is for. Paths are absolute.
type Options struct {
	Dir string
	Env environ.Env
	// Name is a project file, or else the id for a folder without a project.
	Name     string
	Assembly string
	Force    bool
}

// draft is what differs from one starting manifest to the next.
type draft struct {
	path                                               string
	id, version, title, author, description, copyright string

	dependencies nuspec.Groups[nuspec.Dependency]
	files        []nuspec.FileRule
	notes        []*diag.Diagnostic
}

// Write writes the manifest, and returns its path and what the user should know.
func Write(ctx context.Context, o Options) (path string, notes []*diag.Diagnostic, err error) {
	d, err := o.draft(ctx, inputs.NewDisk(o.Env).Recorder())
	if err != nil {
		return "", nil, err
	}
	if _, err := os.Lstat(d.path); !errors.Is(err, fs.ErrNotExist) && !o.Force {
		return "", nil, diag.Errorf(diag.In(d.path), "", "the manifest exists already; to replace it, use -Force")
	}
	return d.path, d.notes, atomicfile.Write(d.path, d.encode())
}

func (o Options) draft(ctx context.Context, reads *inputs.Recorder) (*draft, error) {
	d := &draft{
		id: cmp.Or(o.Name, "Package"), version: "1.0.0", description: lint.SampleDescription,
		author: cmp.Or(o.Env.Get("USER"), o.Env.Get("USERNAME"), "Author"),
	}
	project, err := o.findProject(reads)
	switch {
	case o.Assembly != "":
		err = d.describeAssembly(reads, o)
	case err != nil:
	case project != "":
		return fromProject(ctx, reads, o, project), nil
	default:
		sample := nuspec.Dependency{ID: "SampleDependency", Range: version.AtLeast(version.New(1, 0, 0, 0))}
		d.dependencies = nuspec.Groups[nuspec.Dependency]{{Framework: framework.Any, Items: []nuspec.Dependency{sample}}}
	}
	d.path = filepath.Join(o.Dir, d.id+".nuspec")
	return d, cmp.Or(err, nuspec.CheckID(d.id, diag.Position{}))
}

// findProject returns "" if there is none.
func (o Options) findProject(reads *inputs.Recorder) (string, error) {
	if path := o.Name; solution.IsPackableProject(path) {
		if path = filesearch.Resolve(o.Dir, path); !reads.IsFile(path) {
			return "", fmt.Errorf("%s does not exist", path)
		}
		return path, nil
	}
	entries, err := reads.ReadDir(o.Dir)
	var names []string
	for _, entry := range entries {
		if solution.IsPackableProject(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	switch {
	case len(names) == 1:
		return filepath.Join(o.Dir, names[0]), nil
	case len(names) > 1 && o.Name == "":
		return "", fmt.Errorf("there are several projects here; name one of %s", diag.Few(names))
	}
	return "", err
}

func (d *draft) describeAssembly(reads *inputs.Recorder, o Options) error {
	data, err := reads.ReadFile(o.Assembly)
	if err != nil {
		return err
	}
	info, err := assembly.Read(data)
	if err != nil {
		return diag.Errorf(diag.In(o.Assembly), "NU5011", "cannot read the assembly: %w", err)
	}
	d.id, d.version, d.title, d.copyright = info.Name, info.PackageVersion().Full(), info.Title, info.Copyright
	d.author, d.description = cmp.Or(info.Company, d.author), cmp.Or(info.Description, d.description)
	for _, text := range []*string{&d.title, &d.copyright, &d.author, &d.description} {
		*text = strings.ReplaceAll(*text, "$", "$$")
	}
	target := framework.Parse(cmp.Or(info.Framework, "net40"))
	if info.Framework == "" {
		d.notes = append(d.notes, diag.Infof(diag.In(o.Assembly), "The assembly names no framework, so the manifest says net40; correct that if need be."))
	}
	d.dependencies = nuspec.Groups[nuspec.Dependency]{{Framework: target}}
	d.addBuilt(o.Dir, o.Assembly, target)
	return nil
}

func (d *draft) addBuilt(dir, path string, target framework.Framework) {
	if relative, err := filepath.Rel(dir, path); err == nil {
		path = relative
	}
	d.files = append(d.files, nuspec.FileRule{Source: filepath.ToSlash(path), Target: "lib/" + target.ShortName()})
}

func (d *draft) encode() []byte {
	var w xmlfile.Writer
	w.Open("package")
	w.Open("metadata")
	for _, element := range [][2]string{
		{"id", d.id}, {"version", d.version}, {"title", d.title}, {"authors", d.author}, {"description", d.description}, {"copyright", d.copyright},
		{"projectUrl", lint.SampleProjectURL},
		{"releaseNotes", lint.SampleReleaseNotes}, {"tags", lint.SampleTags},
	} {
		if element[1] != "" {
			w.Leaf(element[0], element[1])
		}
	}
	nuspec.EncodeDependencies(&w, d.dependencies)
	w.Close()
	if d.files != nil {
		w.Open("files")
		for _, rule := range d.files {
			w.Leaf("file", "", "src", rule.Source, "target", rule.Target)
		}
		w.Close()
	}
	w.Close()
	const hints = "</tags>\n    <!-- <license type=\"expression\">MIT</license> -->\n    <!-- <icon>icon.png</icon> -->"
	return []byte(strings.Replace(string(w.Bytes()), "</tags>", hints, 1) + "\n")
}
