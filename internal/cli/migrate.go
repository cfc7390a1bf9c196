package cli

import (
	"context"
	"io"

	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/command/migrate"
)

type migrateFlags struct {
	workspaceFlags
	dryRun bool
	backup string
}

func migrateCommand() *command {
	f := &migrateFlags{}
	return &command{
		name:     "migrate",
		operands: "[solution | project | folder]",
		summary:  "Turn packages.config into PackageReference",
		details: "It keeps the top-level packages, and pins any other whose version would change. It makes a backup, and restores\n" +
			"to prove that every version is the same. If one is not, no project is changed.",
		examples: "  nugettask migrate All.sln --dry-run\n  nugettask migrate App/App.csproj",
		maxArgs:  1,
		flags: f.table(
			flag{name: "dry-run", into: &f.dryRun, help: "print a diff, and change no project"},
			flag{name: "backup", into: &f.backup, help: "make the backup in this `FOLDER`, not in MigrationBackup beside the input"},
		),
		run: f.run,
	}
}

func (f *migrateFlags) run(ctx context.Context, s *session, args []string) error {
	result, err := migrate.Run(ctx, migrate.Options{Options: f.optionsFor(s, args), DryRun: f.dryRun, BackupDir: s.abs(f.backup)})
	if f.dryRun {
		s.printDiff(result.Diff)
	}
	s.report(result.Diagnostics...)
	if err != nil {
		return err
	}
	for _, p := range result.Projects {
		s.log().Info().Str("project", p.Path).Int("listed", p.Listed).Int("references", len(p.References)).
			Msgf("%s: %s for %s", s.short(p.Path), counted(len(p.References), "reference"), counted(p.Listed, "package"))
		for _, r := range p.References {
			if r.Reason != "" {
				s.log().Info().Str("project", p.Path).Str("id", r.ID).Str("version", r.Version).Msgf("  %s %s is kept: %s", r.ID, r.Version, r.Reason)
			}
		}
	}
	switch summary := s.log().Info().Int("projects", len(result.Projects)); {
	case len(result.Projects) == 0:
		summary.Msg("Found nothing to migrate")
	case f.dryRun:
		summary.Msgf("Would migrate %s, which would restore to the same versions", counted(len(result.Projects), "project"))
	default:
		summary.Str("backup", result.Backup).Msgf("Migrated %s, which restored to the same versions. The backup is in %s",
			counted(len(result.Projects), "project"), s.short(result.Backup))
	}
	return nil
}

// printDiff prints at any verbosity, since the diff was asked for. In JSON it is a field of one event.
func (s *session) printDiff(diff string) {
	if s.logFormat == formatText {
		_, _ = io.WriteString(s.stdout, diff)
	} else if diff != "" {
		s.log().WithLevel(zerolog.NoLevel).Str("diff", diff).Msg("changes")
	}
}
