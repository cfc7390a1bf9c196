package solution

import (
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

const folderType = "2150E333-8FDC-42A3-9474-1A3956D46DE8"

// classic is a .sln file as it is read, line by line.
type classic struct {
	projects []Project
	guids    []string
	offered  []Configuration
	built    map[string][]Configuration // by a project's GUID
	written  []string                   // the paths of projects, as the file spells them

	section   string
	inWebSite bool
}

func parseClassic(path, text string) (*classic, error) {
	if err := textfile.MergeConflict(path, text); err != nil {
		return nil, err
	}
	if !strings.Contains(text, "Microsoft Visual Studio Solution File") {
		return nil, diag.Errorf(diag.Position{File: path, Line: 1}, "MSB5010", "the file has no solution header. Check that it is a solution.")
	}
	c, at := &classic{built: map[string][]Configuration{}}, diag.Position{File: path, Column: 1}
	for line := range textfile.Lines(text) {
		if at.Line++; !c.readLine(strings.TrimSpace(line), at) {
			return nil, diag.Errorf(at, "MSB5007", `the line should read Project("{TYPE}") = "NAME", "PATH", "{GUID}".`)
		}
	}
	return c, nil
}

func readClassic(r *inputs.Recorder, path string, data []byte, wanted Configuration) ([]Project, error) {
	text, err := decodeClassic(r, path, data)
	if err != nil {
		return nil, err
	}
	c, err := parseClassic(path, text)
	if err != nil {
		return nil, err
	}
	if wanted, err = choose(path, c.offered, wanted); err != nil {
		return nil, err
	}
	for i, guid := range c.guids {
		// Without any configuration, MSBuild would restore nothing, which helps nobody.
		c.projects[i].Builds = len(c.offered) == 0 || slices.ContainsFunc(c.built[guid], wanted.matches)
	}
	return c.projects, nil
}

func (c *classic) readLine(line string, at diag.Position) (ok bool) {
	key, value, _ := strings.Cut(line, "=")
	switch key = strings.TrimSpace(key); {
	case strings.HasPrefix(line, "Project("):
		quoted := strings.Split(line, `"`)
		if len(quoted) < 9 {
			return false
		}
		kind, path, guid := quoted[1], strings.TrimSpace(quoted[5]), quoted[7]
		c.inWebSite = isType(kind, webSiteType)
		if isType(kind, folderType) || isURL(path) && !c.inWebSite {
			break
		}
		c.projects, c.guids = append(c.projects, Project{Position: at, IsWebSite: c.inWebSite}), append(c.guids, strings.ToUpper(guid))
		c.locateLast(path)
	case c.inWebSite && key == webSiteFolder && c.projects[len(c.projects)-1].Path == "":
		c.locateLast(strings.Trim(value, " \t\""))
	case strings.HasPrefix(line, "GlobalSection("), line == "EndGlobalSection":
		c.section = key
	case c.section == "GlobalSection(SolutionConfigurationPlatforms)" && strings.Contains(key, "|"):
		c.offered = append(c.offered, parseConfiguration(key))
	case c.section == "GlobalSection(ProjectConfigurationPlatforms)" && strings.HasSuffix(key, ".Build.0"):
		guid, configuration, _ := strings.Cut(strings.TrimSuffix(key, ".Build.0"), ".")
		guid = strings.ToUpper(guid)
		c.built[guid] = append(c.built[guid], parseConfiguration(configuration))
	}
	return true
}

func (c *classic) locateLast(written string) {
	if last := &c.projects[len(c.projects)-1]; !isURL(written) {
		last.Path, c.written = beside(last.Position.File, written), append(c.written, written)
	}
}
