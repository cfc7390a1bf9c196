package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/verify"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

func verifyCommand() *command {
	var asJSON bool
	return &command{
		name:     "verify",
		operands: "[project | solution | folder]",
		summary:  "Compare our evaluation of projects with MSBuild's, and print each difference",
		details:  "It needs the .NET SDK, restores nothing, and fails if there is a difference. Secrets are hidden, so the report can go into a bug report.",
		examples: "  nugettask verify\n  nugettask verify App.sln -p:Configuration=Release --json",
		maxArgs:  1,
		flags:    []flag{{name: "json", into: &asJSON, help: "print one JSON object"}},
		run: func(ctx context.Context, s *session, args []string) error {
			options := restoring.Options{Dir: s.dir, Env: s.env, Properties: s.globalProperties(), ConfigFile: s.configFile, Interactive: s.interactive}
			if options.Notify = func(d *restoring.Diagnostic) { s.report(d) }; len(args) > 0 {
				options.Input = args[0]
			}
			out := s.resultWriter(asJSON)
			result, err := verify.Run(ctx, options)
			if s.report(result.Diagnostics...); err != nil {
				return err
			}
			report := verifyReport{programVersion(), result}
			switch {
			case asJSON:
				err = printJSON(out, report)
			case s.logFormat == formatJSON:
				s.log().Info().Interface("report", report).Msg(report.summary())
			default:
				_, err = io.WriteString(out, report.text())
			}
			if err == nil && result.Differences() > 0 {
				return fmt.Errorf("nugettask and MSBuild evaluate %s differently. Restore it with --evaluator=msbuild, and please report the differences", result.Input)
			}
			return err
		},
	}
}

type verifyReport struct {
	Version string `json:"nugettask"`
	verify.Result
}

func (r verifyReport) text() string {
	lines := []string{fmt.Sprintf("%s, with nugettask %s and .NET SDK %s on %s", r.Input, r.Version, cmp.Or(r.SDK, "unknown"), r.System)}
	for _, p := range r.Projects {
		if lines = append(lines, "", p.Path); p.NotCompared != "" {
			lines = append(lines, "  not compared: "+p.NotCompared)
		}
		for _, d := range p.Differences {
			lines = append(lines, "  "+d.Field, "    nugettask: "+showValue(d.Ours), "    MSBuild:   "+showValue(d.MSBuild))
		}
	}
	var text strings.Builder
	for _, line := range append(lines, "", r.summary()) {
		text.WriteString(diag.OneLine(line) + "\n")
	}
	return text.String()
}

func (r verifyReport) summary() string {
	return fmt.Sprintf("%s compared, %s", counted(r.Compared, "project"), counted(r.Differences(), "difference"))
}

// showValue gives a value as JSON on one line, and cuts a long one, such as a whole list of pruned packages.
func showValue(value any) string {
	const longest = 400
	if value == nil {
		return "(absent)"
	}
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // It came from JSON.
	text := []rune(strings.TrimSpace(line.String()))
	if len(text) > longest {
		return string(text[:longest]) + "... (--json shows all)"
	}
	return string(text)
}
