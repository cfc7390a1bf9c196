package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/command/update"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/restoring/packagesconfig"
)

type updateFlags struct {
	workspaceFlags
	update                update.Options
	dependencies, project string
	diff, asJSON, verbose bool
}

func updateCommand() *command {
	f := &updateFlags{}
	o := &f.update
	return &command{
		name:     "update",
		operands: "[solution | project | folder | packages.config] [PACKAGE[@VERSION]]...",
		summary:  "Move packages to newer versions",
		details: "For packages.config it also adds new dependencies, and corrects hint paths, imports and binding redirects.\n" +
			"For PackageReference and central versions it edits the place where the version is written.\n" +
			"Then it restores. If that fails, no file is changed.",
		examples: "  nugettask update --dry-run\n  nugettask update All.sln --safe\n  nugettask update Serilog\n  nugettask update App Serilog@4.2.0",
		maxArgs:  math.MaxInt,
		flags: f.table(
			flag{name: "id", nuget: []string{"Id"}, into: &o.IDs, help: "update only this `PACKAGE`, and what it needs; may repeat"},
			flag{name: "version", nuget: []string{"Version"}, into: setter(f.setVersion), help: "the `VERSION` for the one --id; it may be a lower one"},
			flag{name: "project", into: &f.project, help: "the project or solution `FILE`, or its folder"},
			flag{name: "safe", nuget: []string{"Safe"}, into: &o.Safe, help: "keep the major and minor number of each version"},
			flag{name: "prerelease", nuget: []string{"Prerelease"}, into: &o.Prerelease, help: "also take prereleases"},
			flag{name: "dependency-version", nuget: []string{"DependencyVersion"}, into: oneOf(&f.dependencies, update.Behaviors()...),
				help: "packages.config: `WHICH` version a dependency gets: Lowest, HighestPatch, HighestMinor, Highest or Ignore"},
			flag{name: "dry-run", into: &o.DryRun, help: "list what is outdated, and change no project"},
			flag{name: "diff", into: &f.diff, help: "print the changes as a diff"},
			flag{name: "json", into: &f.asJSON, help: "print one JSON object"},
			flag{name: "no-restore", into: &o.NoRestore, help: "only edit the files"},
			flag{name: "file-conflict-action", nuget: []string{"FileConflictAction"}, into: new(string)},
			flag{name: "verbose", into: &f.verbose},
			flag{name: "vulnerable", into: new(bool), refusal: "name the packages that 'nugettask list --vulnerable' shows"},
			flag{name: "self", into: new(bool), refusal: "nugettask does not update itself"},
		),
		run: f.run,
	}
}

func (f *updateFlags) setVersion(text string) (err error) {
	f.update.Version, err = version.Parse(text)
	return err
}

// takePackages moves the operands that name packages to the options, and returns the input, if there is one.
// A name is a package's unless it exists, or has the looks of a path.
func (f *updateFlags) takePackages(s *session, args []string) (input []string, err error) {
	for _, arg := range args {
		id, wanted, hasVersion := strings.Cut(arg, "@")
		_, absent := os.Stat(s.abs(arg))
		switch isPath := !nupkg.SafeID(id) || solution.Is(arg) || solution.IsProject(arg) || packagesconfig.IsFile(arg); {
		case isPath && len(input) > 0:
			return nil, usagef("update takes one solution, project or folder, and then packages")
		case isPath, absent == nil && len(input) == 0:
			input = []string{arg}
			continue
		case hasVersion:
			if err := f.setVersion(wanted); err != nil {
				return nil, usageError{err}
			}
		}
		f.update.IDs = append(f.update.IDs, id)
	}
	return input, nil
}

func (f *updateFlags) run(ctx context.Context, s *session, args []string) error {
	args, err := f.takePackages(s, args)
	if err == nil {
		args, err = withProjectFlag(args, f.project)
	}
	if err != nil {
		return err
	}
	o := f.update
	if !o.Version.IsZero() && len(o.IDs) != 1 {
		return usagef("a version needs exactly one package, as in 'update Serilog@4.2.0' or with one --id")
	}
	if f.verbose {
		s.level = zerolog.DebugLevel
	}
	out := s.resultWriter(f.asJSON)
	o.Options, o.Dependencies = f.optionsFor(s, args), update.Behavior(f.dependencies)
	result, err := update.Run(ctx, o)
	if err != nil {
		return err
	}
	if f.diff {
		s.printDiff(result.Diff)
	}
	s.report(result.Diagnostics...)
	slices.SortStableFunc(result.Packages, func(a, b update.Package) int { return cmp.Compare(a.File, b.File) })
	if f.asJSON {
		return printJSON(out, result)
	}
	logUpdate(s, result.Packages, o.DryRun)
	return nil
}

func logUpdate(s *session, packages []update.Package, dryRun bool) {
	width, moved := 0, 0
	for _, p := range packages {
		width = max(width, len(p.ID))
	}
	for i, p := range packages {
		if s.logFormat == formatText && (i == 0 || packages[i-1].File != p.File) {
			s.log().Info().Msg(s.short(p.File))
		}
		line := fmt.Sprintf("  %-*s  %s", width, p.ID, cmp.Or(p.From, "(new)"))
		if p.To != "" {
			line, moved = line+" -> "+p.To, moved+1
		}
		if p.Latest != "" {
			line += fmt.Sprintf("  (%s is held back by %s)", p.Latest, cmp.Or(p.HeldBy, "dependencies"))
		}
		s.log().Info().Interface("package", p).Msg(line)
	}
	summary := wouldOrDid(dryRun, "Would update ", "Updated ") + counted(moved, "package")
	switch {
	case len(packages) == 0:
		summary = "Found nothing to update"
	case moved < len(packages):
		summary += fmt.Sprintf(", and %s %d that cannot move", wouldOrDid(dryRun, "leave", "left"), len(packages)-moved)
	}
	s.log().Info().Int("updated", moved).Msg(summary)
}
