package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/command/add"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

type addFlags struct {
	editFlags
	add      add.Options
	versions []string
}

func addCommand() *command {
	f := &addFlags{}
	return &command{
		name:     "add",
		operands: "[project] PACKAGE[@VERSION]...",
		summary:  "Add packages to a project, or change their versions",
		details: "Without a version, a package gets its central version, or else the newest. Then the project is restored.\n" +
			"If that fails, no file is changed. `add App package X` and `package add X` work too.",
		examples: "  nugettask add Serilog\n  nugettask add App Serilog@4.2.0 Polly@8.*\n  nugettask add System.Memory --framework net48",
		maxArgs:  maxOperands,
		usual:    []string{"version", "prerelease", "framework", "project", "no-restore", "dry-run"},
		flags: f.table(
			// As in dotnet, -v is the version here.
			flag{name: "version", nuget: []string{"v"}, into: &f.versions, help: "the `VERSION` or range to write, for one package"},
			flag{name: "framework", short: "f", into: &f.add.Frameworks, help: "add only for this `FRAMEWORK`; may repeat"},
			flag{name: "prerelease", nuget: []string{"Prerelease"}, into: &f.add.Prerelease, help: "also take prereleases"},
			flag{name: "package-directory", into: &f.options.PackagesDir},
		),
		run: f.run,
	}
}

func (f *addFlags) run(ctx context.Context, s *session, args []string) (err error) {
	o := f.add
	out := s.resultWriter(f.asJSON)
	if o.Options, args, err = f.complete(s, args); err != nil {
		return err
	}
	// No version is the name of a level, so -v can still set that.
	f.versions = slices.DeleteFunc(f.versions, func(text string) bool { return s.setVerbosity(text) == nil })
	if o.Packages, err = f.packages(args); err != nil {
		return err
	}
	result, err := add.Run(ctx, o)
	if err != nil {
		return err
	}
	return f.print(s, out, result)
}

func (f *addFlags) packages(args []string) (packages []add.Package, err error) {
	var ids []string
	for _, arg := range args {
		id, text, hasVersion := strings.Cut(arg, "@")
		if len(f.versions) > 1 || len(f.versions) == 1 && (hasVersion || len(args) > 1) {
			return nil, usagef("--version is for one package that has no @VERSION")
		} else if len(f.versions) == 1 {
			text, hasVersion = f.versions[0], true
		}
		p := add.Package{ID: id}
		if hasVersion {
			if p.Versions, err = version.ParseRange(strings.TrimSpace(text)); err != nil {
				return nil, usagef("%q is not a version or a range, such as 1.2.3, 1.* or [1.0,2.0)", text)
			}
		}
		ids, packages = append(ids, id), append(packages, p)
	}
	if f.add.Prerelease && !slices.ContainsFunc(packages, func(p add.Package) bool { return p.Versions == nil }) {
		return nil, usagef("--prerelease has no effect when a version is named")
	}
	return packages, checkIDs(ids)
}
