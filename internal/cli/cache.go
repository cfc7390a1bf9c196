package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/command/clean"
	"github.com/nugettask/nugettask/internal/nuget/nupkg"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

type cacheFlags struct {
	packages       string
	limits         clean.Limits
	dryRun, asJSON bool
}

func cacheCommand() *command {
	f := &cacheFlags{limits: clean.Limits{MaxSize: -1}}
	return &command{
		name:     "cache",
		operands: "[show | list | remove PACKAGE [VERSION] | prune | clear | key [project | solution | folder]]",
		summary:  "Show the caches, remove a package from them, prune or clear them, or print a key for a CI cache",
		details: "The caches are the global packages folder, the HTTP cache, and the records of earlier runs. show, the default,\n" +
			"gives their folders and sizes, and list each package with its size and last use. prune removes what was used\n" +
			"least recently, and clear everything. All three wait for running restores.\n" +
			"key prints a hash of what decides the packages of a solution. It needs no restore.",
		examples: "  nugettask cache\n  nugettask cache remove MyLib 1.0.0\n  nugettask cache prune --unused-for 30d --max-size 5GB --dry-run",
		maxArgs:  3,
		verbs:    []string{"show", "list", "remove", "prune", "clear", "key"},
		ignores:  []string{"interactive", "artifacts-path"},
		flags: []flag{
			{name: "unused-for", aliases: []string{"older-than"}, into: setter(f.setAge), help: "prune what was not used for this `TIME`, such as 12h, 30d or 8w"},
			{name: "max-size", into: setter(f.setSize), help: "prune until all caches together fit this `SIZE`, such as 500MB or 2GiB"},
			{name: "dry-run", into: &f.dryRun, help: "list what would be removed"},
			{name: "packages", into: &f.packages, help: "the global packages `FOLDER`"},
			{name: "json", into: &f.asJSON, help: "print one JSON object"},
		},
		run: f.run,
	}
}

func (f *cacheFlags) setAge(text string) error {
	age, err := clean.ParseAge(text)
	f.limits.UsedSince = time.Now().Add(-age)
	return err
}

func (f *cacheFlags) setSize(text string) (err error) {
	f.limits.MaxSize, err = clean.ParseSize(text)
	return err
}

func (f *cacheFlags) run(ctx context.Context, s *session, args []string) error {
	verb := "show"
	if len(args) > 0 {
		verb, args = strings.ToLower(args[0]), args[1:]
	}
	if verb == "key" {
		return f.printKey(ctx, s, args)
	}
	v, err := f.check(verb, args)
	if err != nil {
		return err
	}
	c := clean.Cache{Env: s.env, DryRun: f.dryRun, Log: func(d *diag.Diagnostic) { s.report(d) }}
	if c.PackagesFolder, err = s.packagesFolder(f.packages); err != nil {
		return err
	}
	out := s.resultWriter(f.asJSON)
	var entries []clean.Entry
	switch verb {
	case "show":
		return f.show(s, out, c.Folders())
	case "list":
		entries = c.Folders()[0].Entries
	case "prune":
		entries, err = c.Prune(ctx, f.limits)
	case "clear":
		entries, err = c.Prune(ctx, clean.Limits{UsedSince: time.Now().AddDate(100, 0, 0)})
	default:
		if entries, err = c.Remove(ctx, args[0], v); err == nil && len(entries) == 0 {
			s.report(diag.Warningf(diag.Position{}, "", "%s is not in %s.", strings.Join(args, " "), c.PackagesFolder))
		}
	}
	if f.asJSON {
		return cmp.Or(err, printJSON(out, map[string]any{"entries": append([]clean.Entry{}, entries...), "size": clean.Size(entries)}))
	}
	f.logEntries(s, verb, entries)
	return err
}

// check returns the version to remove, if one is named.
func (f *cacheFlags) check(verb string, args []string) (v version.Version, err error) {
	switch hasLimits := f.limits.MaxSize >= 0 || !f.limits.UsedSince.IsZero(); {
	case !slices.Contains(cacheCommand().verbs, verb):
		return v, unknownVerb("cache", verb, cacheCommand().verbs)
	case verb == "prune" && !hasLimits:
		return v, usagef("prune needs --unused-for or --max-size")
	case verb != "prune" && hasLimits:
		return v, usagef("--unused-for and --max-size are for prune")
	case verb != "remove" && len(args) > 0:
		return v, usagef("%s takes no package", verb)
	case verb == "remove" && (len(args) == 0 || !nupkg.SafeID(args[0])):
		return v, usagef("remove needs the id of a package")
	case len(args) == 2:
		if v, err = version.Parse(args[1]); err != nil {
			return v, usageError{err}
		}
	}
	return v, nil
}

// packagesFolder returns the global packages folder that a restore in the working folder would use.
func (s *session) packagesFolder(typed string) (string, error) {
	if typed != "" {
		return s.abs(typed), nil
	}
	loader, reads := nugetconfig.NewLoader(s.env), inputs.NewDisk(s.env).Recorder()
	load, from := loader.Load, s.dir
	if s.configFile != "" {
		load, from = loader.LoadFile, s.abs(s.configFile)
	}
	settings, err := load(reads, from)
	if err != nil {
		return "", err
	}
	return filepath.Clean(settings.PackagesFolder), nil
}

func (f *cacheFlags) show(s *session, out io.Writer, folders []clean.Folder) error {
	var total int64
	var rows []map[string]any
	for _, folder := range folders {
		size, noun := clean.Size(folder.Entries), "file"
		if folder.Kind == clean.Packages {
			noun = "package"
		}
		row := map[string]any{"kind": folder.Kind, "path": folder.Path, "count": len(folder.Entries), "size": size}
		if total, rows = total+size, append(rows, row); !f.asJSON {
			s.log().Info().Fields(row).Msgf("%-8s %10s  %-14s %s", folder.Kind, clean.FormatSize(size), counted(len(folder.Entries), noun), cmp.Or(folder.Path, "(none)"))
		}
	}
	if f.asJSON {
		return printJSON(out, map[string]any{"folders": rows, "size": total})
	}
	s.log().Info().Int64("size", total).Msgf("%-8s %10s", "total", clean.FormatSize(total))
	return nil
}

// logEntries names the packages. Files have only hashes for names, so they show from -v detailed on.
func (f *cacheFlags) logEntries(s *session, verb string, entries []clean.Entry) {
	packages := 0
	for _, e := range entries {
		event := s.log().Debug
		if e.Kind == clean.Packages {
			if packages++; verb != "clear" || f.dryRun {
				event = s.log().Info
			}
		}
		event().Str("path", e.Path).Int64("size", e.Size).Time("lastUse", e.LastUse).
			Msgf("%10s  %s  %s", clean.FormatSize(e.Size), e.LastUse.Format(time.DateOnly), e.Name)
	}
	summary := counted(packages, "package")
	if verb != "list" {
		summary = fmt.Sprintf("%s %s and %s", wouldOrDid(f.dryRun, "Would remove", "Removed"), summary, counted(len(entries)-packages, "cached file"))
	}
	s.log().Info().Int("packages", packages).Int64("size", clean.Size(entries)).Msgf("%s, %s", summary, clean.FormatSize(clean.Size(entries)))
}

func wouldOrDid(dryRun bool, would, did string) string {
	if dryRun {
		return would
	}
	return did
}
