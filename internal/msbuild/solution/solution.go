// Package solution lists the projects of a .sln, .slnx or .slnf file, and says which of them
// a configuration builds, since MSBuild restores only those.
package solution

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Solution is a solution, narrowed by its filter if it was read through one.
type Solution struct {
	Path     string // of the .sln or .slnx file
	Projects []Project
}

// Project is a project of a solution.
type Project struct {
	Path     string
	Position diag.Position
	Builds   bool // in the configuration that was asked for
	// IsWebSite says that it has no project file. Path is then its folder, or empty if the solution has only its URL.
	IsWebSite bool
}

// Configuration is a solution's configuration and platform. An empty part means the solution's default.
type Configuration struct{ Name, Platform string }

// Is reports whether a file's name is that of a solution or a filter.
func Is(path string) bool {
	return slices.Contains([]string{".sln", ".slnx", ".slnf"}, strings.ToLower(filepath.Ext(path)))
}

// IsProject reports whether a file's name is that of a project. As for MSBuild, that is any extension that ends in proj.
func IsProject(path string) bool { return ordinal.HasSuffixFold(filepath.Ext(path), "proj") }

// IsPackableProject is IsProject without .proj files, which are build scripts and make no assembly.
func IsPackableProject(path string) bool {
	return IsProject(path) && !ordinal.HasSuffixFold(path, ".proj")
}

// IsFilter reports whether a file's name is that of a filter.
func IsFilter(path string) bool { return ordinal.HasSuffixFold(path, ".slnf") }

// Read reads a solution or a filter.
func Read(r *inputs.Recorder, path string, wanted Configuration) (*Solution, error) {
	data, err := r.ReadFile(path)
	if err != nil {
		return nil, diag.Errorf(diag.In(path), "MSB1009", "cannot read the solution: %w.", err)
	}
	var projects []Project
	switch {
	case IsFilter(path):
		return readFilter(r, path, data, wanted)
	case ordinal.HasSuffixFold(path, ".slnx"):
		projects, err = readXML(path, data, wanted)
	default:
		projects, err = readClassic(r, path, data, wanted)
	}
	if err != nil {
		return nil, err
	}
	return &Solution{Path: path, Projects: projects}, nil
}

func readFilter(r *inputs.Recorder, path string, data []byte, wanted Configuration) (*Solution, error) {
	var filter struct {
		Solution struct {
			Path     string
			Projects []string
		}
	}
	if err := jsonfile.Read(path, data, &filter); err != nil {
		return nil, withCode(err, "MSB5025")
	}
	if !Is(filter.Solution.Path) || IsFilter(filter.Solution.Path) {
		return nil, diag.Errorf(diag.In(path), "MSB5025", `the filter needs "solution": { "path": ... } with a .sln or .slnx file.`)
	}
	whole, err := Read(r, beside(path, filter.Solution.Path), wanted)
	if err != nil {
		return nil, err
	}
	narrowed := &Solution{Path: whole.Path}
	for _, name := range filter.Solution.Projects {
		listed := beside(whole.Path, name)
		at := slices.IndexFunc(whole.Projects, func(p Project) bool { return ordinal.ComparePaths(p.Path, listed) == 0 })
		if at < 0 {
			return nil, diag.Errorf(diag.In(path), "MSB5028", "the filter lists %s, which is not in %s. Remove it, or add it to the solution.", name, whole.Path)
		}
		narrowed.Projects = append(narrowed.Projects, whole.Projects[at])
	}
	return narrowed, nil
}

func withCode(err error, code string) error {
	d := diag.From(err, diag.Position{})[0]
	d.Code = code
	return d
}

// beside resolves a path, with either slash, from the folder of file.
func beside(file, path string) string { return filesearch.Resolve(filepath.Dir(file), path) }

const (
	webSiteType = "E24C65DC-7377-472B-9ABA-BC803B73C61A"
	// webSiteFolder is the property that has the folder of a web site that is listed by its URL.
	webSiteFolder = "SlnRelativePath"
)

func isURL(path string) bool { return strings.Contains(path, "://") }

// isType compares a project's type, with or without braces.
func isType(written, guid string) bool { return strings.EqualFold(strings.Trim(written, "{} "), guid) }

// choose completes the wanted configuration as MSBuild does, and checks that the solution offers it.
func choose(path string, offered []Configuration, wanted Configuration) (Configuration, error) {
	if len(offered) == 0 {
		return wanted, nil
	}
	prefer := func(part func(Configuration) string, names ...string) string {
		for _, name := range names {
			if slices.ContainsFunc(offered, func(c Configuration) bool { return strings.EqualFold(part(c), name) }) {
				return name
			}
		}
		return part(offered[0])
	}
	if wanted.Name == "" {
		wanted.Name = prefer(func(c Configuration) string { return c.Name }, "Debug")
	}
	if wanted.Platform == "" {
		wanted.Platform = prefer(func(c Configuration) string { return c.Platform }, "Mixed Platforms", "Any CPU")
	}
	if !slices.ContainsFunc(offered, wanted.matches) {
		return wanted, diag.Errorf(diag.In(path), "MSB4126",
			"the solution has no configuration %s|%s. Set the properties Configuration and Platform to one that it has, such as %s|%s.",
			wanted.Name, wanted.Platform, offered[0].Name, offered[0].Platform)
	}
	return wanted, nil
}

func parseConfiguration(text string) Configuration {
	name, platform, _ := strings.Cut(strings.TrimSpace(text), "|")
	return Configuration{name, platform}
}

// matches compares with a pattern, in which a star or nothing stands for any.
func (c Configuration) matches(pattern Configuration) bool {
	same := func(part, pattern string) bool {
		return pattern == "" || pattern == "*" || strings.EqualFold(strings.ReplaceAll(part, " ", ""), strings.ReplaceAll(pattern, " ", ""))
	}
	return same(c.Name, pattern.Name) && same(c.Platform, pattern.Platform)
}
