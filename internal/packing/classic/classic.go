// Package classic says what a classic project, one without an SDK, gives to its package, as nuget.exe does on Windows:
// the values of tokens, its built files, content and sources, its references and its packages.
//
// Targets play no part, because nuget.exe runs none.
package classic

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/assembly"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/tokens"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Project is a project that has been built. Its Err must be checked once all has been asked of it.
type Project struct {
	*project.Build
	Framework framework.Framework
	Target    string // the built file
	Assembly  *assembly.Info
}

// Open reads the assembly of an evaluated project.
func Open(b *project.Build) (*Project, error) {
	p := &Project{Build: b, Framework: framework.Parse(b.Get("TargetFrameworkMoniker")), Target: b.Get("TargetPath")}
	if b.Err() != nil {
		return nil, b.Err()
	}
	if p.Target == "" {
		return nil, diag.Errorf(diag.In(b.Path()), "NU5012", "the project names no built file: it imports no targets, or has no single framework")
	}
	p.Target = eval.FullPath(b.Dir(), p.Target)
	data, err := b.Recorder().ReadFile(p.Target)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.Errorf(diag.In(b.Path()), "NU5012", "%s does not exist; build the project for %s first, or pack with -Build",
			p.Target, b.Get("Configuration"))
	}
	if err == nil {
		p.Assembly, err = assembly.Read(data)
	}
	if errors.Is(err, assembly.ErrNative) {
		p.Assembly, err = &assembly.Info{Name: b.Get("AssemblyName"), InformationalVersion: b.Get("Version"), Version: version.New(1, 0, 0, 0)}, nil
	}
	if err != nil {
		return nil, diag.Errorf(diag.In(p.Target), "NU5011", "cannot read the assembly: %w; build the project again", err)
	}
	return p, nil
}

// Authors are those of an AssemblyMetadata attribute, or else the company.
func (p *Project) Authors() []string {
	if list := p.Assembly.Metadata["authors"]; list != "" || p.Assembly.Company == "" {
		return SplitNames(list)
	}
	return []string{p.Assembly.Company}
}

// SplitNames splits a list of people at its commas.
func SplitNames(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// Token gives the value of a token. What the assembly's main attributes say comes before the properties that were given, except for id.
func (p *Project) Token(name string, given func(name string) string) (string, tokens.Origin) {
	name = strings.ToLower(name)
	if own := p.attribute(name); own != "" && (name != "id" || given(name) == "") {
		return own, tokens.FromAssembly
	}
	if value := given(name); value != "" {
		return value, tokens.FromProperty
	}
	if value := p.Assembly.Metadata[name]; value != "" {
		return value, tokens.FromAssembly
	}
	if value := p.Get(name); value != "" {
		return value, tokens.FromProject
	}
	return "", tokens.Unset
}

func (p *Project) attribute(token string) string {
	switch a := p.Assembly; token {
	case "id":
		if id := a.Metadata["id"]; id != "" {
			return id
		}
		return a.Name
	case "version":
		return a.PackageVersion().Full()
	case "title":
		return a.Title
	case "description":
		return a.Description
	case "copyright":
		return a.Copyright
	case "author":
		return append(p.Authors(), "")[0]
	}
	return ""
}

// ManifestBeside returns the manifest that has the project's name, or "".
func ManifestBeside(r *inputs.Recorder, project string) string {
	if path := strings.TrimSuffix(project, filepath.Ext(project)) + ".nuspec"; r.IsFile(path) {
		return path
	}
	return ""
}

// Manifest returns the first manifest among the project's items, or else the one beside it, or "".
func (p *Project) Manifest() string {
	for _, it := range slices.Concat(p.Items("Content"), p.Items("None")) {
		if path := eval.FullPath(p.Dir(), it.Include); ordinal.HasSuffixFold(path, ".nuspec") && p.Recorder().IsFile(path) {
			return path
		}
	}
	return ManifestBeside(p.Recorder(), p.Path())
}

// References lists the projects whose assemblies this one uses.
func (p *Project) References() (paths []string) {
	for _, it := range p.Items("ProjectReference") {
		if !strings.EqualFold(p.Metadata(it, "ReferenceOutputAssembly"), "false") {
			paths = append(paths, eval.FullPath(p.Dir(), it.Include))
		}
	}
	return paths
}

// Built lists the files beside the assembly that have its name and one of the extensions.
func (p *Project) Built(folder string, extensions ...string) (files []nuspec.ChosenFile) {
	dir, stem := filepath.Dir(p.Target), filesearch.Stem(p.Target)
	entries, _ := p.Recorder().ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); slices.ContainsFunc(extensions, func(e string) bool { return strings.EqualFold(stem+e, name) }) {
			files = append(files, nuspec.ChosenFile{
				Source: filepath.Join(dir, name), Path: filepath.Join(folder, name),
				Rule: "build output of " + filepath.Base(p.Path()), Position: diag.In(p.Path()),
			})
		}
	}
	return files
}

// ItemFiles lists the files of the items of a type, and warns of those that are absent.
func (p *Project) ItemFiles(itemType, folder string) (files []nuspec.ChosenFile) {
	for _, it := range p.Items(itemType) {
		shown := it.Include
		if link := p.Metadata(it, "Link"); link != "" {
			shown = link
		}
		f := projectfiles.Choose(p.Evaluation, it, itemType, filepath.Join(folder, projectfiles.Within(p.Evaluation, shown)))
		switch strings.ToLower(filepath.Base(f.Source)) {
		case "packages.config", "web.debug.config", "web.release.config":
		default:
			if f.Source = p.spelledOnDisk(f.Source); p.Recorder().IsFile(f.Source) {
				files = append(files, f)
			} else {
				p.Warn(diag.Warningf(f.Position, "NU5116", "%s does not exist, and is left out", f.Source))
			}
		}
	}
	return files
}

// spelledOnDisk corrects the letter case of a path, which did not matter on the Windows machine that the project comes from.
func (p *Project) spelledOnDisk(path string) string {
	if p.Recorder().Exists(path) || filepath.Dir(path) == path {
		return path
	}
	folder := p.spelledOnDisk(filepath.Dir(path))
	entries, _ := p.Recorder().ReadDir(folder)
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(path)) {
			return filepath.Join(folder, entry.Name())
		}
	}
	return path
}
