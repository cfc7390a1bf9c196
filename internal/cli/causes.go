package cli

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
)

// namedProjects bounds the list under a diagnostic.
const namedProjects = 40

// incidental matches what differs between the messages of one cause, apart from the project's name. Its groups are kept.
var incidental = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:[^ :]+(?: [^ :]+)? -> )+` + // the route from the project to a package
		`|^(The source .*? cannot supply) .*?: (?:https?://\S+: )?` + // the package that a failing source was asked for
		`|^\S+ \S+ (cannot be restored, because its sources failed)` +
		`|^(Asking .*? again) in \S+:`)
})

// causeOf is the same for diagnostics that one change would mend.
func causeOf(d *diag.Diagnostic) string {
	message := incidental().ReplaceAllString(d.Message, "$1$2$3")
	if solution.IsProject(d.Position.File) {
		name := placeOf(d.Position.File)
		message = strings.TrimPrefix(strings.ReplaceAll(" "+message, " "+name+" ", " "), " ")
	} else if d.Code == "" && message == d.Message {
		message += d.Position.String() // Such as two mistakes in one manifest, which each need mending.
	}
	return d.Severity.String() + d.Code + message
}

// placeOf gives a project's name, and any other file with its folder.
func placeOf(file string) string {
	name := filepath.Base(file)
	if solution.IsProject(name) {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return filepath.Join(filepath.Base(filepath.Dir(file)), name)
}

// byCause keeps the order in which the causes first appear. Those that mayMerge rejects each stand alone.
func byCause(diagnostics []*diag.Diagnostic, mayMerge func(*diag.Diagnostic) bool) (groups [][]*diag.Diagnostic) {
	places := map[string]int{}
	for _, d := range diagnostics {
		at := len(groups)
		if len(diagnostics) > 1 && mayMerge(d) {
			cause := causeOf(d)
			if earlier, known := places[cause]; known {
				groups[earlier] = append(groups[earlier], d)
				continue
			}
			places[cause] = at
		}
		groups = append(groups, []*diag.Diagnostic{d})
	}
	return groups
}

// alsoLines name the projects that the cause of a group's first diagnostic hits too. above is the group before it, if any.
func alsoLines(group, above []*diag.Diagnostic) (lines []string) {
	others := otherFiles(group)
	var names []string
	noun := "more project"
	for _, file := range others[:min(len(others), namedProjects)] {
		if names = append(names, placeOf(file)); !solution.IsProject(file) {
			noun = "more file"
		}
	}
	var text string
	switch {
	case len(others) == 0:
	case len(others) > 3 && slices.Equal(others, otherFiles(above)):
		text = fmt.Sprintf("Also in the same %d others. ", len(others))
	case len(others) > len(names):
		text = fmt.Sprintf("Also in %s, such as %s. ", counted(len(others), noun), strings.Join(names, ", "))
	default:
		text = fmt.Sprintf("Also in %s: %s. ", counted(len(others), noun), strings.Join(names, ", "))
	}
	if len(group)-1 > len(names) {
		text += fmt.Sprintf("-v detailed shows all %d messages with this cause.", len(group))
	}
	for _, line := range wrap(text, helpWidth-3) {
		lines = append(lines, "  "+line)
	}
	return lines
}

// otherFiles lists the files of a group, apart from that of its first diagnostic.
func otherFiles(group []*diag.Diagnostic) (files []string) {
	for _, d := range group {
		if file := d.Position.File; file != "" && file != group[0].Position.File && !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}

// forTerminal leaves out what only MSBuild needs of a line: an origin where there is none, and the room for a code.
func forTerminal(d *diag.Diagnostic) string {
	line := strings.TrimSpace(d.Severity.String()+" "+d.Code) + ": " + d.Message
	if d.Position.File == "" {
		return line
	}
	return d.Position.String() + ": " + line
}
