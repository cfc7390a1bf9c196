package cli

import (
	"cmp"
	"context"
	"os"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/inittargets"
)

func initCommand() *command {
	return &command{
		name:     "init",
		operands: "[folder]",
		summary:  "Make dotnet restore and dotnet build restore with nugettask",
		details: "Writes " + inittargets.Name + ", and a Directory.Build.targets and Directory.Solution.targets that import it.\n" +
			"A file of yours is never changed: you are told what to add to it.",
		examples: "  nugettask init",
		maxArgs:  1,
		ignores:  noProjectFlags,
		run:      runInit,
	}
}

func runInit(_ context.Context, s *session, args []string) error {
	folder := cmp.Or(s.abs(cmp.Or(args...)), s.dir)
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return diag.Errorf(diag.Position{}, "", "%s is not a folder. Name the one that holds your solution.", folder)
	}
	files, err := inittargets.Install(folder)
	for _, file := range files {
		say := func(format string) { s.log().Info().Str("file", file.Path).Msgf(format, s.short(file.Path)) }
		switch file.Status {
		case inittargets.Created:
			say("Wrote %s")
		case inittargets.Updated:
			say("Updated %s")
		case inittargets.Unchanged:
			say("%s needs no change")
		case inittargets.Edited:
			s.report(diag.Warningf(diag.In(file.Path), "", "the file has changes of yours, and is left as it is. For the current one, delete it and run init again."))
		case inittargets.OldImport:
			s.report(diag.Warningf(file.At, "", "the file is yours, and is left as it is. Replace this Import with: %s", file.Import))
		case inittargets.LacksImport:
			s.report(diag.Warningf(diag.In(file.Path), "", "the file is yours, and is left as it is. Add this line before </Project>: %s", file.Import))
		}
	}
	return err
}
