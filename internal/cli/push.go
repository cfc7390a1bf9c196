package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/push"
)

type pushFlags struct{ push.Options }

func pushCommand() *command {
	f := &pushFlags{}
	return &command{
		name:     "push",
		operands: "package...",
		summary:  "Publish packages to a feed",
		details: "All packages are checked before the first is sent, and each goes after those that it depends on.\n" +
			"A symbol package beside a package goes with it. No feed is a default: name one, here or as defaultPushSource.",
		examples: "  nugettask push 'out/*.nupkg' --source company --dry-run\n  nugettask push 'out/*.nupkg' --source company --skip-duplicate",
		maxArgs:  math.MaxInt,
		ignores:  projectFlags,
		flags: []flag{
			{name: "source", short: "s", nuget: []string{"Source", "Src"}, into: &f.Source, help: "the feed: a `SOURCE` of nuget.config, a URL or a folder"},
			{name: "api-key", short: "k", nuget: []string{"ApiKey"}, into: &f.APIKey, help: "the feed's `KEY`; NUGET_API_KEY keeps it off the command line"},
			{name: "symbol-source", aliases: []string{"ss"}, nuget: []string{"SymbolSource"}, into: &f.SymbolSource, help: "another `SOURCE` for symbol packages"},
			{name: "symbol-api-key", aliases: []string{"sk"}, nuget: []string{"SymbolApiKey"}, into: &f.SymbolAPIKey,
				help: "the `KEY` for symbol packages, or NUGET_SYMBOL_API_KEY"},
			{name: "no-symbols", short: "n", nuget: []string{"NoSymbols"}, into: &f.NoSymbols, help: "push no symbol packages"},
			{name: "skip-duplicate", nuget: []string{"SkipDuplicate"}, into: &f.SkipDuplicate, help: "pass over versions that the feed has"},
			{name: "dry-run", into: &f.DryRun, help: "check the packages and list what would go where"},
			{name: "timeout", short: "t", nuget: []string{"Timeout"}, into: setter(f.setTimeout), help: "how many `SECONDS` an upload may stand still (default 300)"},
			{name: "no-service-endpoint", nuget: []string{"NoServiceEndpoint"}, into: &f.NoServiceEndpoint, help: "do not add api/v2/package to a URL without a path"},
			{name: "allow-insecure-connections", nuget: []string{"AllowInsecureConnections"}, into: &f.AllowInsecure, help: "allow plain HTTP"},
			{name: "disable-buffering", short: "d", nuget: []string{"DisableBuffering"}, into: new(bool)}, // Uploads are never buffered.
		},
		run: f.run,
	}
}

func (f *pushFlags) setTimeout(text string) error {
	seconds, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return errors.New("use a whole number of seconds")
	}
	f.Timeout = time.Duration(seconds) * time.Second
	return nil
}

func (f *pushFlags) run(ctx context.Context, s *session, args []string) error {
	o := f.Options
	if len(args) == 0 {
		return usagef("name the packages to push")
	}
	if len(args) == 2 && o.APIKey == "" && !push.NamesPackages(s.dir, args[1]) {
		args, o.APIKey = args[:1], args[1] // nuget.exe push PACKAGE KEY
	}
	o.Dir, o.Env, o.Paths, o.ConfigFile, o.Interactive = s.dir, s.env, args, s.abs(s.configFile), s.interactive
	o.Log, o.Done, o.Progress = func(d *diag.Diagnostic) { s.report(d) }, s.logPushed, s.progress
	o.Observe = s.observer()
	files, err := push.Run(ctx, o)
	switch {
	case err != nil && files == nil:
		return err
	case err != nil:
		s.fail(err)
		s.logUnfinishedPush(files)
		return exitCode(exitFailed)
	case o.DryRun:
		for _, file := range files {
			s.logPushed(file)
		}
	}
	skipped := len(s.filesWith(files, push.Skipped))
	summary := wouldOrDid(o.DryRun, "Would push ", "Pushed ") + counted(len(files)-skipped, "file")
	if skipped > 0 {
		summary += fmt.Sprintf(", and skipped %d", skipped)
	}
	s.log().Info().Int("pushed", len(files)-skipped).Int("skipped", skipped).Msg(summary)
	return nil
}

func (s *session) logPushed(file push.File) {
	format := map[push.Outcome]string{
		push.Planned: "Would push %s to %s", push.Pushed: "Pushed %s to %s", push.Skipped: "Skipped %s: %s has that version",
	}[file.Outcome]
	s.log().Info().Str("path", file.Path).Str("id", file.ID).Str("version", file.Version).Str("destination", file.Destination).
		Str("outcome", string(file.Outcome)).Msgf(format, s.short(file.Path), file.Destination)
}

// logUnfinishedPush is an error, so that a quiet run too says what is on the feed now.
func (s *session) logUnfinishedPush(files []push.File) {
	if len(files) == 1 {
		return
	}
	event, summary := s.log().Error(), "The push is not complete."
	for _, group := range []struct {
		outcome      push.Outcome
		field, label string
	}{
		{push.Pushed, "pushedFiles", "Pushed"}, {push.Skipped, "skippedFiles", "Skipped"},
		{push.Failed, "failedFiles", "Failed"}, {push.NotSent, "unsentFiles", "Held back"},
	} {
		names := s.filesWith(files, group.outcome)
		if event.Strs(group.field, names); len(names) > 0 || group.outcome == push.Pushed {
			summary += fmt.Sprintf(" %s: %s.", group.label, cmp.Or(strings.Join(names, ", "), "nothing"))
		}
	}
	event.Msg(summary + " Once the cause is gone, the same command with --skip-duplicate pushes the rest.")
}

func (s *session) filesWith(files []push.File, outcome push.Outcome) (names []string) {
	for _, file := range files {
		if file.Outcome == outcome {
			names = append(names, s.short(file.Path))
		}
	}
	return names
}
