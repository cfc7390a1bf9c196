package cli

import (
	"context"

	"github.com/nugettask/nugettask/internal/command/remove"
)

func removeCommand() *command {
	f := &editFlags{}
	return &command{
		name:     "remove",
		operands: "[project] PACKAGE...",
		summary:  "Remove packages from a project",
		details:  "Then the project is restored. If that fails, no file is changed.\n`remove App package X` and `package remove X` work too.",
		examples: "  nugettask remove Serilog\n  nugettask remove App Serilog Polly --dry-run",
		maxArgs:  maxOperands,
		usual:    []string{"project", "no-restore", "dry-run"},
		flags:    f.table(),
		run: func(ctx context.Context, s *session, args []string) error {
			out := s.resultWriter(f.asJSON)
			options, ids, err := f.complete(s, args)
			if err != nil {
				return err
			} else if err := checkIDs(ids); err != nil {
				return err
			}
			result, err := remove.Run(ctx, remove.Options{Options: options, IDs: ids})
			if err != nil {
				return err
			}
			return f.print(s, out, result)
		},
	}
}
