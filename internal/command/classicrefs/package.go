package classicrefs

import (
	"path"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Package is a package as packages.config sees it. Those rules are older and looser than the ones of PackageReference:
// a folder that names no framework suits all, and subfolders count.
type Package struct {
	*nuspec.Package
	Files   []string // in order, with slashes
	archive string
}

// ReadPackage lists an archive, and fails for any package but the one asked for.
func ReadPackage(file nupkg.File, id string, v version.Version) (*Package, error) {
	archive, manifest, err := nupkg.OpenPackage(file.Path, id, v)
	if err != nil {
		return nil, file.Failure(id, v, err)
	}
	defer archive.Close()
	p := &Package{Package: manifest, archive: file.Path}
	for _, e := range archive.Entries {
		if !e.IsDir {
			p.Files = append(p.Files, strings.ReplaceAll(e.Name, `\`, "/"))
		}
	}
	slices.Sort(p.Files)
	return p, nil
}

func (p *Package) String() string { return p.ID + " " + p.Version.Legacy() }

// Folder returns the name of the package's folder within the packages folder.
func (p *Package) Folder() string { return p.ID + "." + p.Version.Legacy() }

// ReadFile returns the content of one of Files, or nil if it cannot be read.
func (p *Package) ReadFile(name string) []byte {
	archive, err := nupkg.Open(p.archive)
	if err != nil {
		return nil
	}
	defer archive.Close()
	for _, e := range archive.Entries {
		if strings.ReplaceAll(e.Name, `\`, "/") == name {
			data, _ := archive.ReadFile(e)
			return data
		}
	}
	return nil
}

// Has reports whether the package has a file or a folder, in any letter case.
func (p *Package) Has(name string) bool {
	return name == "" || slices.ContainsFunc(p.Files, func(file string) bool { return ordinal.HasPrefixFold(file+"/", name+"/") })
}

// groups sorts the files under a top folder by the framework that they are for.
func (p *Package) groups(top string) (groups nuspec.Groups[string]) {
	for _, file := range p.Files {
		if !ordinal.HasPrefixFold(file, top+"/") {
			continue
		}
		target := framework.Any
		if folder, _, inFolder := strings.Cut(file[len(top)+1:], "/"); inFolder && framework.ParseFolder(folder).IsSpecific() {
			target = framework.ParseFolder(folder)
		}
		i := slices.IndexFunc(groups, func(g nuspec.Group[string]) bool { return g.Framework == target })
		if i < 0 {
			i, groups = len(groups), append(groups, nuspec.Group[string]{Framework: target})
		}
		groups[i].Items = append(groups[i].Items, file)
	}
	return groups
}

// In returns the files under a top folder that are nearest to a framework, without placeholders.
func (p *Package) In(top string, target framework.Framework) []string {
	files, _ := p.groups(top).Nearest(target)
	return slices.DeleteFunc(files, func(file string) bool { return path.Base(file) == "_._" })
}

// Needs returns the package's dependencies for a framework.
func (p *Package) Needs(target framework.Framework) []nuspec.Dependency {
	needs, _ := p.Dependencies.Nearest(target)
	return needs
}

// Assemblies returns the files that a project references.
func (p *Package) Assemblies(target framework.Framework) []string {
	named, isFiltered := p.References.Nearest(target)
	return slices.DeleteFunc(p.In("lib", target), func(file string) bool {
		return !IsAssembly(file) || isFiltered && !slices.ContainsFunc(named, func(name string) bool { return strings.EqualFold(name, path.Base(file)) })
	})
}

// IsAssembly reports whether a file is one to reference.
func IsAssembly(file string) bool {
	return slices.Contains([]string{".dll", ".exe", ".winmd"}, strings.ToLower(path.Ext(file))) && !ordinal.HasSuffixFold(file, ".resources.dll")
}

// Imports returns the files that a project imports.
func (p *Package) Imports(target framework.Framework) []string {
	return slices.DeleteFunc(p.In("build", target), func(file string) bool {
		return strings.Count(file, "/") > 2 || !strings.EqualFold(path.Base(file), p.ID+".props") && !strings.EqualFold(path.Base(file), p.ID+".targets")
	})
}

// InstallScript returns the script that Visual Studio runs for a project, or "".
func (p *Package) InstallScript(target framework.Framework) string {
	for _, file := range p.In("tools", target) {
		if strings.EqualFold(path.Base(file), "install.ps1") {
			return file
		}
	}
	return ""
}

// Content returns the files that NuGet copies into a project, and those that it transforms or merges into the project's own.
func (p *Package) Content(target framework.Framework) (copied, transforms []string) {
	for _, file := range p.In("content", target) {
		if slices.Contains([]string{".transform", ".xdt", ".pp"}, strings.ToLower(path.Ext(file))) {
			transforms = append(transforms, file)
		} else {
			copied = append(copied, file)
		}
	}
	return copied, transforms
}

// Suits reports whether the package has assemblies for a framework, or has none at all.
func (p *Package) Suits(target framework.Framework) bool {
	groups := append(p.groups("lib"), p.groups("ref")...)
	_, suits := groups.Nearest(target)
	return suits || len(groups) == 0
}
