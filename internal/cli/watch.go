package cli

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/command/watcher"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// watchFlags holds what the flags of watch say: its own, and those of restore and pack.
type watchFlags struct {
	restore restoreFlags
	pack    packFlags
	packed  []string
	poll    bool
}

func watchCommand() *command {
	f := &watchFlags{}
	return &command{
		name:     "watch",
		operands: "[solution | project | manifest.nuspec | folder]...",
		summary:  "Restore and pack again whenever an input changes",
		details: "Solutions and projects are restored. Manifests, and what --pack names, are packed. When a package\n" +
			"is packed into a feed that a watched project uses, its installed copy is replaced. Ctrl-C ends the watch.",
		examples: "  nugettask watch App.sln\n  nugettask watch App/App.csproj --pack Lib/Lib.csproj --build -c Debug -o feed",
		maxArgs:  math.MaxInt,
		flags:    f.table(),
		usual:    []string{"pack", "build", "output", "configuration", "source", "poll", "property", "verbosity"},
		run:      f.run,
	}
}

// table joins the flags of restore and pack. A spelling that both have is restore's, except that -OutputDirectory stays with --output.
func (f *watchFlags) table() []flag {
	flags := append([]flag{
		{name: "pack", into: &f.packed, help: "pack this `PROJECT` or solution; may repeat"},
		{name: "poll", into: &f.poll, help: "look at the files five times a second, for network and container mounts"},
	}, f.restore.table()...)
	for i := range flags {
		flags[i].nuget = slices.DeleteFunc(flags[i].nuget, func(name string) bool { return name == "OutputDirectory" })
	}
	for _, ofPack := range f.pack.table() {
		if exactFlag(ofPack.name, flags) != nil || ofPack.name == "dry-run" {
			continue
		}
		if ofPack.name == "build" {
			ofPack.nuget, ofPack.help = nil, "build what --pack names first, and again when a file in its folder is saved"
		}
		if exactFlag(ofPack.short, flags) != nil {
			ofPack.short = ""
		}
		flags = append(flags, ofPack)
	}
	return flags
}

func (f *watchFlags) run(ctx context.Context, s *session, args []string) error {
	if err := f.restore.complete(s); err != nil {
		return err
	}
	toRestore := f.restore.options
	toRestore.Properties = maps.Clone(toRestore.Properties) // The values of tokens are not for restore.
	f.pack.restore.options.Sources = toRestore.Sources
	if err := f.pack.complete(s, nil); err != nil {
		return err
	}
	toPack := f.pack.options
	toPack.Force, toPack.Evaluator, toPack.PackagesDir = toRestore.Force, toRestore.Evaluator, toRestore.PackagesDir
	toPack.Offline, toPack.SolutionDir = toRestore.Offline, toRestore.PackagesConfig.SolutionDir

	options := watcher.Options{Poll: f.poll, Report: func(event watcher.Event) { logWatch(s, event) }}
	if len(args)+len(f.packed) == 0 {
		args = []string{""}
	}
	for i, input := range slices.Concat(args, f.packed) {
		if _, err := os.Stat(s.abs(input)); err != nil && input != "" {
			return diag.Errorf(diag.Position{}, "MSB1009", "%s does not exist. Name a solution, a project or a manifest.", s.abs(input))
		}
		if toRestore.Input, toPack.Input = input, input; i >= len(args) || isToPack(cmp.Or(s.abs(input), s.dir)) {
			options.Packs = append(options.Packs, toPack)
		} else {
			options.Restores = append(options.Restores, toRestore)
		}
	}
	defer s.warningFailed.Store(false) // The exit code of a watch does not tell of its runs.
	if toPack.Build && len(options.Packs) == 0 {
		return usagef("--build needs --pack, which names what to build and pack")
	}
	return watcher.Run(ctx, options)
}

// isToPack reports whether a path is a manifest, or a folder with one and with nothing to restore.
func isToPack(path string) bool {
	isManifest := func(name string) bool { return ordinal.HasSuffixFold(name, ".nuspec") }
	entries, err := os.ReadDir(path)
	if err != nil {
		return isManifest(path)
	}
	found := false
	for _, entry := range entries {
		name := entry.Name()
		if solution.Is(name) || solution.IsProject(name) {
			return false
		}
		found = found || isManifest(name)
	}
	return found
}

func logWatch(s *session, event watcher.Event) {
	s.meter.restart()
	s.report(event.Diagnostics...)
	forgetReported(s, event.Diagnostics)
	if len(event.Packs)+len(event.Restores) == 0 {
		return
	}
	counts, installed := map[restoring.Status]int{}, 0
	for _, result := range event.Restores {
		logProjects(s, result, counts)
		installed += result.Installed
		for _, folder := range result.PackagesFolders {
			installed += folder.Installed
		}
	}
	var packed, replaced, done []string
	for _, result := range event.Packs {
		for _, p := range result.Packages {
			if !p.UpToDate {
				packed = append(packed, p.Path)
			}
		}
	}
	for _, p := range event.Replaced {
		replaced = append(replaced, p.ID+" "+p.Version)
	}
	if len(packed) > 0 {
		done = append(done, "packed "+firstAndCount(s, packed))
	}
	if len(replaced) > 0 {
		done = append(done, "replaced the installed "+firstAndCount(s, replaced))
	}
	if len(counts) > 0 || installed > 0 {
		done = append(done, summarize(counts, installed))
	}
	failed := slices.ContainsFunc(event.Diagnostics, func(d *diag.Diagnostic) bool {
		shown := underSwitches(s.warnings, d)
		return shown != nil && shown.Severity == diag.Error
	})
	switch {
	case failed && counts[restoring.Failed] == 0:
		done = append(done, "failed")
	case len(done) == 0:
		done = append(done, "up to date")
	}
	cause := "Watching"
	if len(event.Changed) > 0 {
		cause = firstAndCount(s, event.Changed) + " changed"
	}
	took := event.Duration.Milliseconds()
	s.log().Info().Strs("changed", event.Changed).Strs("packed", packed).Strs("replaced", replaced).
		Int("restored", counts[restoring.Restored]).Int("upToDate", counts[restoring.UpToDate]).Int("failed", counts[restoring.Failed]).
		Int("installed", installed).Bool("succeeded", !failed).Int64("milliseconds", took).
		Msgf("%s %s: %s in %d ms", time.Now().Format(time.TimeOnly), cause, strings.Join(done, ", "), took)
}

// forgetReported lets the next run repeat errors, but not the warnings and notices that are on the screen and still hold.
func forgetReported(s *session, current []*diag.Diagnostic) {
	s.reported.Clear()
	for _, d := range current {
		if d.Severity != diag.Error {
			s.reported.Add(d)
		}
	}
}

// firstAndCount keeps a line short when a checkout changes hundreds of files.
func firstAndCount(s *session, paths []string) string {
	if len(paths) == 1 {
		return s.short(paths[0])
	}
	return fmt.Sprintf("%s and %d more", s.short(paths[0]), len(paths)-1)
}
