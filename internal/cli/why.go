package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/why"
)

type whyFlags struct {
	workspaceFlags
	frameworks []string
	asJSON     bool
}

func whyCommand() *command {
	f := &whyFlags{}
	return &command{
		name:     "why",
		operands: "[project | solution | folder] PACKAGE",
		summary:  "Draw the paths that bring a package in, and say which rule chose its version",
		details:  "It needs no earlier restore, and changes no project. It fails if no project has the package.",
		examples: "  nugettask why Newtonsoft.Json\n  nugettask why App.sln System.Memory --framework net48 --json",
		maxArgs:  2,
		flags: f.table(
			flag{name: "framework", short: "f", into: &f.frameworks, help: "look only at this `FRAMEWORK`; may repeat"},
			flag{name: "json", into: &f.asJSON, help: "print one JSON object"},
		),
		run: f.run,
	}
}

func (f *whyFlags) run(ctx context.Context, s *session, args []string) error {
	switch {
	case len(args) == 0 || args[len(args)-1] == "":
		return usagef("name a package")
	case len(args) == 2 && !s.exists(args[0]) && s.exists(args[1]):
		slices.Reverse(args)
	}
	out := s.resultWriter(f.asJSON)
	last := len(args) - 1
	result, err := why.Run(ctx, why.Options{Options: f.optionsFor(s, args[:last]), Package: args[last], Frameworks: f.frameworks})
	s.report(result.Diagnostics...)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return printJSON(out, result)
	case s.logFormat == formatJSON:
		s.log().Info().Interface("projects", result.Answers).Msg(result.Package)
		return nil
	}
	texts := make([]string, len(result.Answers))
	for i, answer := range result.Answers {
		texts[i] = s.drawAnswer(answer)
	}
	_, err = io.WriteString(out, strings.Join(texts, "\n"))
	return err
}

func (s *session) drawAnswer(a why.Answer) string {
	heading := fmt.Sprintf("%s (%s)", s.short(a.Project), strings.Join(a.Frameworks, ", "))
	verdict := strings.TrimSpace(a.Version+" ["+string(a.Rule)+"]") + ": " + a.Reason + "."
	if a.Line > 0 {
		verdict += " See " + diag.Position{File: s.short(a.File), Line: a.Line}.String() + "."
	}
	return diag.OneLine(heading) + "\n" + a.Tree.Draw() + diag.OneLine(verdict) + "\n"
}
