package packagesconfig

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const fileName = "packages.config"

// IsFile reports whether a path has the name of such a file: packages.config or packages.<Project>.config.
func IsFile(path string) bool {
	name := filepath.Base(path)
	return ordinal.HasPrefixFold(name, "packages.") && ordinal.HasSuffixFold(name, ".config")
}

// OfProject returns the file that belongs to a project file, or "".
func OfProject(r *inputs.Recorder, project string) string {
	folder, _ := filepath.Split(project)
	name := filesearch.Stem(project)
	for _, own := range []string{"packages." + strings.ReplaceAll(name, " ", "_") + ".config", fileName} {
		if r.IsFile(folder + own) {
			return folder + own
		}
	}
	return ""
}

// OfSolution returns the file for the packages of a solution itself, or "".
func OfSolution(r *inputs.Recorder, solutionFolder string) string {
	return OfFolder(r, filepath.Join(solutionFolder, ".nuget"))
}

// OfFolder returns the file in a folder that has no project file, such as a web site, or "".
func OfFolder(r *inputs.Recorder, folder string) string {
	if path := filepath.Join(folder, fileName); r.IsFile(path) {
		return path
	}
	return ""
}

// reference is a <package> element.
type reference struct {
	id        string
	version   version.Version
	framework string
	position  diag.Position

	allowed       *version.Range // nil without allowedVersions
	isDevelopment bool
}

// key is equal for references to the same package.
func (p reference) key() string { return strings.ToLower(p.id) + "/" + p.version.Key() }

func (p reference) String() string { return p.id + " " + p.version.Original() }

func readFile(r *inputs.Recorder, path string) ([]reference, error) {
	data, err := r.ReadFile(path)
	if err != nil {
		return nil, diag.Errorf(diag.In(path), "", "The file cannot be read: %w.", err)
	}
	return parse(path, data)
}

func parse(path string, data []byte) ([]reference, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil, err
	}
	var references []reference
	var mistakes []error
	seen := map[string]int{}
	for element := range root.Named("package") {
		p, err := parseReference(element)
		if first, again := seen[p.key()]; again && err == nil {
			err = diag.Errorf(p.position, "NU5000", "%s is listed twice: here, and on line %d.", p, first)
		}
		seen[p.key()] = p.position.Line
		references, mistakes = append(references, p), append(mistakes, err)
	}
	return references, errors.Join(mistakes...)
}

func parseReference(element *xmlfile.Element) (p reference, err error) {
	p = reference{id: element.Attr("id"), framework: element.Attr("targetFramework"), position: element.Position}
	p.isDevelopment = strings.EqualFold(element.Attr("developmentDependency"), "true")
	mistake := func(attribute, format string, args ...any) error {
		return diag.Errorf(element.AttrPosition(attribute), "NU5000", format, args...)
	}
	if !nupkg.SafeID(p.id) {
		return p, mistake("id", "<package> needs the id of a package, not %q.", p.id)
	}
	text := element.Attr("version")
	if p.version, err = version.Parse(text); err != nil {
		return p, mistake("version", "%s needs one exact version, such as 1.2.3, not %q. A range goes in allowedVersions.", p.id, text)
	}
	if allowed := element.Attr("allowedVersions"); allowed != "" {
		if p.allowed, err = version.ParseRange(allowed); err != nil {
			return p, mistake("allowedVersions", "The allowedVersions of %s must be a range, such as [1.0,2.0), not %q.", p.id, allowed)
		}
	}
	return p, nil
}

// retargeted returns one warning for all the packages that were installed for another framework than the project has now.
func retargeted(project Project, references []reference) *diag.Diagnostic {
	var first diag.Position
	var names []string
	for _, p := range references {
		if p.framework != "" && project.Framework.IsSpecific() && framework.Parse(p.framework) != project.Framework {
			if names = append(names, fmt.Sprintf("%s (%s)", p.id, p.framework)); len(names) == 1 {
				first = p.position
			}
		}
	}
	if len(names) == 0 {
		return nil
	}
	return diag.Warningf(first, "", "%s targets %s, but these packages were installed for another targetFramework: %s. "+
		"Reinstall them, so that the project uses the right assemblies.", filepath.Base(project.Path), project.Framework.ShortName(), diag.Few(names))
}
