package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/projectedit"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

// maxOperands is for a command that takes any number.
const maxOperands = math.MaxInt

// editFlags are those that add and remove share.
type editFlags struct {
	workspaceFlags
	project                   string
	dryRun, noRestore, asJSON bool
}

func (f *editFlags) table(own ...flag) []flag {
	all := f.workspaceFlags.table(append(own,
		flag{name: "project", into: &f.project, help: "the project `FILE`, or its folder"},
		flag{name: "no-restore", short: "n", into: &f.noRestore, help: "only edit the files"},
		flag{name: "dry-run", into: &f.dryRun, help: "print the edits as a diff, and make none"},
		flag{name: "json", into: &f.asJSON, help: "print one JSON object"},
		fileFlag(),
	)...)
	return slices.DeleteFunc(all, func(f flag) bool { return f.name == "repository-path" })
}

// complete returns the options, and the operands that name packages.
func (f *editFlags) complete(s *session, args []string) (o projectedit.Options, packages []string, err error) {
	input, packages, err := cutPackageWord(args)
	if err != nil {
		return o, nil, err
	}
	if len(packages) == len(args) && len(args) > 0 && s.isProjectOperand(args[0], len(args) > 1 && f.project == "") {
		input, packages = args[:1], args[1:]
	}
	if input, err = withProjectFlag(input, f.project); err != nil {
		return o, nil, err
	} else if len(packages) == 0 {
		return o, nil, usagef("name a package")
	}
	return projectedit.Options{Options: f.optionsFor(s, input), DryRun: f.dryRun, NoRestore: f.noRestore}, packages, nil
}

// isProjectOperand tells a path from a package's id. A plain name is a path only if it may be, and is a folder with a project.
func (s *session) isProjectOperand(arg string, mayBeFolder bool) bool {
	return strings.ContainsAny(arg, `/\`) || strings.Trim(arg, ".") == "" && arg != "" || solution.Is(arg) || packagesconfig.IsFile(arg) ||
		solution.IsProject(arg) && (mayBeFolder || s.exists(arg)) || mayBeFolder && projectedit.ProjectIn(s.abs(arg)) != ""
}

// checkIDs lets no character through that means something to MSBuild.
func checkIDs(ids []string) error {
	for i, id := range ids {
		if _, err := version.Parse(id); err == nil && i > 0 {
			return usagef("%s is a version, and not a package. To add it, write %s@%[1]s", id, ids[i-1])
		} else if nuspec.CheckID(id, diag.Position{}) != nil {
			return usagef("%q is not the id of a package", id)
		} else if slices.ContainsFunc(ids[:i], func(other string) bool { return strings.EqualFold(other, id) }) {
			return usagef("%s is named twice", id)
		}
	}
	return nil
}

func (f *editFlags) print(s *session, out io.Writer, result projectedit.Result) error {
	if f.dryRun {
		s.printDiff(result.Diff)
	}
	s.report(result.Diagnostics...)
	if f.asJSON {
		return printJSON(out, result)
	}
	for _, r := range result.References {
		format := map[projectedit.Action]string{
			projectedit.Added:   wouldOrDid(f.dryRun, "Would add", "Added") + " %s %s to %s",
			projectedit.Changed: wouldOrDid(f.dryRun, "Would set", "Set") + " %s to %s in %s",
			projectedit.Kept:    "%[3]s has %[1]s %[2]s already",
			projectedit.Removed: wouldOrDid(f.dryRun, "Would remove", "Removed") + " %s from %[3]s",
		}[r.Action]
		s.log().Info().Interface("reference", r).Msg(fmt.Sprintf(format, r.ID, r.Version, s.short(result.Project)) + forFrameworks(r.Frameworks))
	}
	for _, c := range result.Graph {
		line := " ~ " + c.ID + " " + c.From + " -> " + c.To
		if c.From == "" {
			line = " + " + c.ID + " " + c.To
		} else if c.To == "" {
			line = " - " + c.ID + " " + c.From
		}
		s.log().Info().Interface("package", c).Msg(line + forFrameworks(c.Frameworks))
	}
	return nil
}

func forFrameworks(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return " (" + strings.Join(names, ", ") + ")"
}
