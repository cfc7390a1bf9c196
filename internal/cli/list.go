package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/list"
)

type listFlags struct {
	workspaceFlags
	list                        list.Options
	project, format, config     string
	byPackage, asJSON, mustPass bool
}

func listCommand() *command {
	f := &listFlags{}
	o := &f.list
	flags := f.table(
		flag{name: "outdated", into: &o.Outdated, help: "list packages that have a newer version"},
		flag{name: "vulnerable", into: &o.Vulnerable, help: "list packages that have a known vulnerability"},
		flag{name: "deprecated", into: &o.Deprecated, help: "list packages that their owner has deprecated"},
		flag{name: "include-transitive", into: &o.Transitive, help: "also list the packages that others bring in"},
		flag{name: "tree", into: &o.Tree, help: "draw the graph, with transitive packages"},
		flag{name: "by-package", into: &f.byPackage, help: "show each package once, with the projects that get it"},
		flag{name: "fail-on-findings", into: &f.mustPass, help: "fail if a package is outdated, vulnerable or deprecated, as asked"},
		flag{name: "framework", short: "f", into: &o.Frameworks, help: "look only at this `FRAMEWORK`; may repeat"},
		flag{name: "include-prerelease", aliases: []string{"prerelease"}, into: &o.Prerelease, help: "with --outdated, also count prereleases"},
		flag{name: "highest-minor", into: &o.HighestMinor, help: "with --outdated, keep the major number"},
		flag{name: "highest-patch", into: &o.HighestPatch, help: "with --outdated, keep the major and minor number"},
		flag{name: "format", into: oneOf(&f.format, "console", formatJSON), help: "`FORMAT` of the list: console, or dotnet's json"},
		flag{name: "json", into: &f.asJSON},
		flag{name: "output-version", into: oneOf(new(string), "1")},
		flag{name: "project", into: &f.project},
		fileFlag(),
		flag{name: "config", into: &f.config},
		flag{name: "no-restore", into: new(bool)},
	)
	exactFlag("source", flags).help = "ask this `SOURCE` about the packages, not the configured ones; may repeat"
	return &command{
		name:     "list",
		operands: "[project | solution | folder]",
		summary:  "List the packages of projects, or those that are outdated, vulnerable or deprecated",
		details: "It needs no earlier restore, and changes no project. With several filters, it lists what any of them finds.\n" +
			"`list App package` and `package list` work too.",
		examples: "  nugettask list --outdated --by-package\n  nugettask list App --tree\n  nugettask list --vulnerable --include-transitive --fail-on-findings",
		maxArgs:  2,
		usual:    []string{"outdated", "vulnerable", "deprecated", "include-transitive", "tree", "by-package", "format"},
		flags:    flags,
		run:      f.run,
	}
}

func (f *listFlags) run(ctx context.Context, s *session, args []string) error {
	f.asJSON = f.asJSON || f.format == formatJSON
	before, after, err := cutPackageWord(args)
	if err != nil {
		return err
	}
	input, err := withProjectFlag(slices.Concat(before, after), f.project)
	if err != nil {
		return err
	} else if err := f.check(); err != nil {
		return err
	}
	if f.config != "" {
		s.configFile = f.config
	}
	out, o := s.resultWriter(f.asJSON), f.list
	o.Options, o.Transitive = f.optionsFor(s, input), o.Transitive || o.Tree
	result, err := list.Run(ctx, o)
	if err != nil {
		return err
	} else if err := f.print(s, out, result); err != nil {
		return err
	}
	s.report(result.Diagnostics...)
	if n := result.Findings(); f.mustPass && n > 0 {
		return fmt.Errorf("found %s.", counted(n, f.sought()+" package"))
	}
	return diag.Failure(result.Diagnostics)
}

func (f *listFlags) check() error {
	switch o := f.list; {
	case f.mustPass && !o.Filters():
		return usagef("--fail-on-findings needs --outdated, --vulnerable or --deprecated")
	case o.Tree && f.byPackage, f.asJSON && (o.Tree || f.byPackage):
		return usagef("choose one of --tree, --by-package and --format json")
	}
	return nil
}

// sought names the filters, as in "outdated or vulnerable".
func (f *listFlags) sought() string {
	var words []string
	for i, isOn := range []bool{f.list.Outdated, f.list.Vulnerable, f.list.Deprecated} {
		if isOn {
			words = append(words, []string{"outdated", "vulnerable", "deprecated"}[i])
		}
	}
	return strings.Join(words, " or ")
}

func (f *listFlags) print(s *session, out io.Writer, result list.Result) error {
	var text string
	switch {
	case f.asJSON:
		return printJSON(out, result.JSON())
	case s.logFormat == formatJSON:
		s.log().Info().Interface("report", result.JSON()).Msg("packages")
		return nil
	case f.list.Tree:
		text = result.Trees(s.short)
	case f.byPackage:
		text = result.ByPackage()
	default:
		text = result.Tables(s.short)
	}
	if text == "" {
		among := ""
		if f.list.Filters() && !f.list.Transitive && !f.list.Tree {
			among = " among the references"
		}
		s.log().Info().Msgf("Found no %s%s of %s", strings.TrimSpace(f.sought()+" packages"), among, counted(len(result.Projects), "project"))
	}
	_, err := io.WriteString(out, text)
	return err
}
