package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/filestat"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/nuget/rid"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// restoreFlags holds what the flags of restore say.
type restoreFlags struct {
	options restoring.Options

	// These stand for MSBuild properties, as they do in dotnet restore.
	noDependencies, noCache, noHTTPCache, ignoreFailed, serial bool
	useLockFile, locked, forceEvaluate                         bool
	lockFile, arch, os, configuration                          string
	runtimes                                                   []string

	evaluator string
	ambiguous string // the value of -c
}

func restoreCommand() *command {
	f := &restoreFlags{}
	return &command{
		name:     "restore",
		operands: "[project | solution | folder | packages.config | graph.dgspec.json]",
		summary:  "Install the packages that projects need, and write their assets files",
		examples: "  nugettask restore App.sln --locked-mode\n  nugettask restore packages.config --packages packages",
		maxArgs:  1,
		served:   true,
		flags: append(f.table(),
			flag{name: "c", into: &f.ambiguous},
			flag{name: "configuration", into: &f.configuration, help: "evaluate projects for the configuration of this `NAME`; -c is short for it"},
			flag{name: "project-to-project-timeout", nuget: []string{"Project2ProjectTimeOut"}, into: new(string)}),
		usual: []string{"source", "packages", "force", "locked-mode", "use-lock-file", "runtime", "offline", "property", "verbosity"},
		run:   f.run,
	}
}

func (f *restoreFlags) table() []flag {
	o, list := &f.options, &f.options.PackagesConfig
	return []flag{
		{name: "source", short: "s", nuget: []string{"Source"}, into: &o.Sources, help: "use this `SOURCE`, not the configured ones; may repeat"},
		{name: "fallback-source", nuget: []string{"FallbackSource"}, into: &o.FallbackSources, help: "also use this `SOURCE`, after the others"},
		{name: "packages", aliases: []string{"packages-directory"}, nuget: []string{"PackagesDirectory", "OutputDirectory"}, into: &o.PackagesDir,
			help: "install packages into this `FOLDER`"},
		{name: "force", short: "f", nuget: []string{"Force"}, into: &o.Force, help: "resolve again though nothing has changed"},
		{name: "no-dependencies", into: &f.noDependencies, help: "do not restore referenced projects"},
		{name: "runtime", short: "r", into: &f.runtimes, help: "restore for this runtime `ID`; may repeat"},
		{name: "arch", short: "a", into: &f.arch, help: "restore for this `ARCHITECTURE` on this system"},
		{name: "os", into: &f.os, help: "restore for this `SYSTEM` on this architecture"},
		{name: "use-lock-file", nuget: []string{"UseLockFile"}, into: &f.useLockFile, help: "write and use packages.lock.json"},
		{name: "locked-mode", nuget: []string{"LockedMode"}, into: &f.locked, help: "fail if a lock file no longer fits its project"},
		{name: "lock-file-path", nuget: []string{"LockFilePath"}, into: &f.lockFile, help: "the lock `FILE`, from each project's folder"},
		{name: "force-evaluate", nuget: []string{"ForceEvaluate"}, into: &f.forceEvaluate, help: "choose versions again, and rewrite lock files"},
		{name: "offline", into: &o.Offline, help: "use only what is on disk"},
		{name: "no-http-cache", nuget: []string{"NoHttpCache"}, into: &f.noHTTPCache, help: "neither read nor write the HTTP cache"},
		{name: "no-cache", nuget: []string{"NoCache"}, into: &f.noCache},
		{name: "ignore-failed-sources", into: &f.ignoreFailed, help: "only warn of a source that fails"},
		{name: "disable-parallel", nuget: []string{"DisableParallelProcessing"}, into: &f.serial, help: "send each source one request at a time"},
		{name: "evaluator", into: oneOf(&f.evaluator, "auto", string(restoring.Native), string(restoring.MSBuild)),
			help: "`WHO` evaluates projects: auto, native or msbuild"},

		{name: "solution-directory", nuget: []string{"SolutionDirectory"}, into: &list.SolutionDir,
			help: "packages.config: the `FOLDER` that holds the packages folder"},
		{name: "package-save-mode", nuget: []string{"PackageSaveMode"}, into: &list.SaveMode,
			help: "packages.config: `WHAT` to keep: nupkg, nuspec or 'nuspec;nupkg'"},
		{name: "recursive", nuget: []string{"Recursive"}, into: &list.Recursive, help: "packages.config: also restore referenced projects"},
		{name: "direct-download", nuget: []string{"DirectDownload"}, into: &list.DirectDownload,
			help: "packages.config: leave the global packages folder alone"},
		{name: "require-consent", nuget: []string{"RequireConsent"}, into: &list.RequireConsent,
			help: "packages.config: fail unless nuget.config allows restore"},
	}
}

func (f *restoreFlags) run(ctx context.Context, s *session, args []string) error {
	start := time.Now()
	if err := f.complete(s); err != nil {
		return err
	}
	if len(args) > 0 {
		f.options.Input = args[0]
	}
	result, err := s.restore(ctx, f.options)
	if s.meter.close(); ctx.Err() != nil {
		return ctx.Err()
	}
	s.report(result.Diagnostics...)
	logRestore(s, result, err == nil, time.Since(start))
	return err
}

// complete turns the flags into options.
func (f *restoreFlags) complete(s *session) error {
	// -c is short for nuget.exe's -ConfigFile, and for the --configuration of dotnet's other commands.
	if f.ambiguous != "" && namesConfigFile(s.abs(f.ambiguous), f.ambiguous) {
		s.configFile = f.ambiguous
	} else {
		f.configuration = cmp.Or(f.configuration, f.ambiguous)
	}
	if err := f.setProperties(s); err != nil {
		return err
	}
	o := &f.options
	o.Dir, o.Env, o.Properties, o.ConfigFile, o.Interactive = s.dir, s.env, s.globalProperties(), s.configFile, s.interactive
	if f.evaluator != "auto" {
		o.Evaluator = restoring.Evaluator(f.evaluator)
	}
	o.Notify, o.Observe = func(d *restoring.Diagnostic) { s.report(d) }, s.observer()
	o.Progress = func(done, total int) { s.progress(int64(done), int64(total), "restoring") }
	return nil
}

func namesConfigFile(path, typed string) bool {
	return filestat.IsFile(path) || strings.ContainsAny(typed, `/\`) || ordinal.HasSuffixFold(typed, ".config")
}

func (f *restoreFlags) setProperties(s *session) error {
	for name, given := range map[string]bool{
		"RestoreNoCache": f.noCache, "RestoreNoHttpCache": f.noHTTPCache, "RestoreIgnoreFailedSources": f.ignoreFailed,
		"RestoreDisableParallel": f.serial, "RestorePackagesWithLockFile": f.useLockFile, "RestoreLockedMode": f.locked,
		"RestoreForceEvaluate": f.forceEvaluate,
	} {
		if given {
			s.properties.Put(name, "true")
		}
	}
	if f.configuration != "" {
		s.properties.Put("Configuration", f.configuration)
	}
	if f.noDependencies {
		s.properties.Put("RestoreRecursive", "false")
	}
	if f.lockFile != "" {
		s.properties.Put("NuGetLockFilePath", propfunc.Escape(f.lockFile))
	}
	switch {
	case len(f.runtimes) > 0 && f.arch+f.os != "":
		return usagef("--runtime rules out --arch and --os")
	case len(f.runtimes) > 0:
		s.properties.Put("RuntimeIdentifiers", strings.Join(f.runtimes, ";"))
	case f.arch+f.os != "":
		s.properties.Put("RuntimeIdentifier", cmp.Or(f.os, rid.Name(runtime.GOOS))+"-"+rid.Name(cmp.Or(f.arch, runtime.GOARCH)))
	}
	return nil
}

// logProjects logs each project's status at -v detailed, and adds it to counts.
func logProjects(s *session, result restoring.Result, counts map[restoring.Status]int) {
	for _, p := range result.Projects {
		counts[p.Status]++
		if event := s.log().Debug(); event.Enabled() {
			event.Str("project", p.Path).Str("status", string(p.Status)).Str("reason", p.Reason).
				Msgf("%s: %s (%s)", s.short(p.Path), p.Status, cmp.Or(p.Reason, "nothing changed"))
		}
	}
}

func logRestore(s *session, result restoring.Result, succeeded bool, took time.Duration) {
	counts := map[restoring.Status]int{}
	logProjects(s, result, counts)
	for _, folder := range result.PackagesFolders {
		logPackagesFolder(s, folder, took)
	}
	if len(result.Projects) == 0 && (!succeeded || len(result.PackagesFolders) > 0) {
		return
	}
	s.log().Info().Int("restored", counts[restoring.Restored]).Int("upToDate", counts[restoring.UpToDate]).Int("failed", counts[restoring.Failed]).
		Int("installed", result.Installed).Int64("milliseconds", took.Milliseconds()).Msgf("%s in %d ms", summarize(counts, result.Installed), took.Milliseconds())
}

// logPackagesFolder prints the outcome on a terminal. Elsewhere it prints "Installed N of M", which scripts read,
// and in a text log adds the outcome if a package failed or none was installed.
func logPackagesFolder(s *session, folder restoring.PackagesFolder, took time.Duration) {
	path, failed := s.short(folder.Path), folder.Listed-folder.Present-folder.Installed
	var outcome string
	switch {
	case failed > 0 && folder.Installed > 0:
		outcome = fmt.Sprintf("Installed %s into %s, and failed to install %d", counted(folder.Installed, "package"), path, failed)
	case failed > 0:
		outcome = fmt.Sprintf("Failed to install %d of %s into %s", failed, counted(folder.Listed, "package"), path)
	case folder.Installed > 0:
		outcome = fmt.Sprintf("Installed %s into %s", counted(folder.Installed, "package"), path)
	default:
		outcome = fmt.Sprintf("%s up to date in %s", counted(folder.Listed, "package"), path)
	}
	if s.onTerminal(zerolog.InfoLevel) {
		s.log().Info().Msgf("%s in %d ms", outcome, took.Milliseconds())
		return
	}
	s.log().Info().Str("folder", folder.Path).Int("listed", folder.Listed).Int("installed", folder.Installed).Int("present", folder.Present).
		Msgf("Installed %d of %s into %s in %d ms", folder.Installed, counted(folder.Listed, "package"), path, took.Milliseconds())
	if s.logFormat == formatText && (failed > 0 || folder.Installed == 0) {
		s.log().Info().Msg(outcome)
	}
}

func summarize(counts map[restoring.Status]int, installed int) string {
	var parts []string
	for _, status := range []restoring.Status{restoring.Restored, restoring.UpToDate, restoring.Failed} {
		if n := counts[status]; n > 0 {
			parts = append(parts, counted(n, "project")+" "+strings.ReplaceAll(string(status), "-", " "))
		}
	}
	if installed > 0 {
		parts = append(parts, counted(installed, "package")+" installed")
	}
	return cmp.Or(strings.Join(parts, ", "), "Found nothing to restore")
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func plainRestore(ctx context.Context, options restoring.Options) (restoring.Result, error) {
	return restoring.Run(ctx, restoring.Request{Options: options})
}
