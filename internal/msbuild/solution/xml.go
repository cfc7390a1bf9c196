package solution

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
)

func readXML(path string, data []byte, wanted Configuration) ([]Project, error) {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return nil, withCode(err, "MSB4025")
	}
	if root.Name != "Solution" {
		return nil, diag.Errorf(root.Position, "MSB4025", "the root element should be <Solution>.")
	}
	if wanted, err = choose(path, offeredIn(root), wanted); err != nil {
		return nil, err
	}
	return projectsIn(root, wanted)
}

func offeredIn(root *xmlfile.Element) (offered []Configuration) {
	for _, name := range names(root, "BuildType", "Debug", "Release") {
		for _, platform := range names(root, "Platform", "Any CPU") {
			offered = append(offered, Configuration{name, platform})
		}
	}
	return offered
}

func names(root *xmlfile.Element, dimension string, usual ...string) (all []string) {
	for e := range root.Child("Configurations").Named(dimension) {
		all = append(all, e.Attr("Name"))
	}
	if all == nil {
		return usual
	}
	return all
}

func projectsIn(parent *xmlfile.Element, wanted Configuration) (projects []Project, err error) {
	for _, e := range parent.Children {
		switch {
		case e.Name == "Folder":
			inner, err := projectsIn(e, wanted)
			if err != nil {
				return nil, err
			}
			projects = append(projects, inner...)
		case e.Name != "Project":
		case isType(e.Attr("Type"), webSiteType), isType(e.Attr("Type"), "Website"):
			projects = append(projects, webSite(e))
		case isURL(e.Attr("Path")):
		case e.Attr("Path") == "":
			return nil, diag.Errorf(e.Position, "MSB4025", "<Project> needs a Path.")
		default:
			projects = append(projects, Project{Path: beside(e.Position.File, e.Attr("Path")), Position: e.Position, Builds: builds(e, wanted)})
		}
	}
	return projects, nil
}

func webSite(e *xmlfile.Element) Project {
	site, folder := Project{Position: e.Position, IsWebSite: true}, e.Attr("Path")
	for group := range e.Named("Properties") {
		for property := range group.Named("Property") {
			if property.Attr("Name") == webSiteFolder && isURL(folder) {
				folder = strings.Trim(property.Attr("Value"), `"`)
			}
		}
	}
	if !isURL(folder) {
		site.Path = beside(e.Position.File, folder)
	}
	return site
}

// builds applies a project's rules, of which the last that matches counts.
func builds(project *xmlfile.Element, wanted Configuration) bool {
	result := true
	for rule := range project.Named("Build") {
		if wanted.matches(parseConfiguration(rule.Attr("Solution"))) {
			result = !strings.EqualFold(rule.Attr("Project"), "false")
		}
	}
	return result
}
