package solution

import (
	"cmp"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Mapping gives each project's own configuration for one of the solution's. MSBuild passes it as global properties.
type Mapping struct {
	solution Configuration
	projects map[string]Configuration // by path; empty where the solution spells nothing out
}

// Of returns the Configuration and Platform of a project, which need not be in the solution.
func (m *Mapping) Of(project string) Configuration {
	own := m.projects[project]
	if strings.EqualFold(own.Platform, "Any CPU") {
		own.Platform = ""
	}
	return Configuration{cmp.Or(own.Name, m.solution.Name, "Debug"), cmp.Or(own.Platform, "AnyCPU")}
}

// ReadMapping reads the configurations of a .sln or .slnx file.
func ReadMapping(r *inputs.Recorder, path string, wanted Configuration) (*Mapping, error) {
	data, err := r.ReadFile(path)
	if err != nil {
		return nil, err
	}
	m := &Mapping{solution: wanted, projects: map[string]Configuration{}}
	if ordinal.HasSuffixFold(path, ".slnx") {
		return m, m.readXML(path, data)
	}
	return m, m.readClassic(r, path, data)
}

func (m *Mapping) readClassic(r *inputs.Recorder, path string, data []byte) error {
	text, err := decodeClassic(r, path, data)
	if err != nil {
		return err
	}
	c := classic{built: map[string][]Configuration{}}
	var active []string
	for line := range textfile.Lines(text) {
		if line = strings.TrimSpace(line); strings.Contains(line, ".ActiveCfg") {
			active = append(active, line)
		} else if !strings.HasPrefix(line, "{") {
			c.readLine(line, diag.In(path))
		}
	}
	if m.solution, err = choose(path, c.offered, m.solution); err != nil {
		return err
	}
	byGUID := map[string]Configuration{}
	for _, line := range active {
		key, value, _ := strings.Cut(line, "=")
		guid, configuration, _ := strings.Cut(strings.TrimSuffix(strings.TrimSpace(key), ".ActiveCfg"), ".")
		if m.solution.matches(parseConfiguration(configuration)) {
			byGUID[strings.ToUpper(guid)] = parseConfiguration(value)
		}
	}
	for i, guid := range c.guids {
		m.projects[c.projects[i].Path] = byGUID[guid]
	}
	return nil
}

func (m *Mapping) readXML(path string, data []byte) error {
	root, err := xmlfile.Parse(path, data)
	if err != nil {
		return err
	}
	if m.solution, err = choose(path, offeredIn(root), m.solution); err == nil {
		m.readRules(root)
	}
	return err
}

// readRules applies each project's rules, of which the last that matches counts.
func (m *Mapping) readRules(parent *xmlfile.Element) {
	for folder := range parent.Named("Folder") {
		m.readRules(folder)
	}
	for project := range parent.Named("Project") {
		var own Configuration
		for _, rule := range project.Children {
			switch {
			case !m.solution.matches(parseConfiguration(rule.Attr("Solution"))):
			case rule.Name == "BuildType":
				own.Name = rule.Attr("Project")
			case rule.Name == "Platform":
				own.Platform = rule.Attr("Project")
			}
		}
		m.projects[beside(project.Position.File, project.Attr("Path"))] = own
	}
}

// Has reports whether the solution lists a project.
func (m *Mapping) Has(project string) bool {
	_, ok := m.projects[project]
	return ok
}
