package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	packing "github.com/nugettask/nugettask/internal/packing/engine"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
)

// packFlags holds what the flags of pack say.
type packFlags struct {
	options                          packing.Options
	properties                       []string // the items of -Properties
	configuration                    string
	symbols                          bool
	symbolFormat                     string
	runtime, evaluator, projectRange string
	restore                          restoreFlags // for the restore that a pack may need first
}

func packCommand() *command {
	f := &packFlags{}
	return &command{
		name:     "pack",
		operands: "[manifest.nuspec | project | solution | folder]",
		summary:  "Make packages from a manifest, a built project or a built solution",
		details:  "A project is restored first if need be. The long flags of dotnet restore, such as --source, --packages and --locked-mode, apply to that.",
		examples: "  nugettask pack Sample.nuspec -o out --version 1.2.3 -p:Configuration=Release\n  nugettask pack App.sln -o out",
		maxArgs:  1,
		served:   true,
		flags:    append(f.table(), f.restoreTable()...),
		usual:    []string{"output", "configuration", "version", "version-suffix", "include-symbols", "dry-run", "property", "verbosity"},
		run:      f.run,
	}
}

func (f *packFlags) table() []flag {
	o := &f.options
	return []flag{
		{name: "output", short: "o", aliases: []string{"output-directory"}, nuget: []string{"OutputDirectory"}, into: &o.OutputDir,
			help: "write packages to this `FOLDER`, not the working one"},
		{name: "base-path", nuget: []string{"BasePath"}, into: &o.BasePath, help: "start the manifest's paths from this `FOLDER`"},
		{name: "version", nuget: []string{"Version"}, into: &o.Version, help: "the package's `VERSION`, and the value of $version$"},
		{name: "version-suffix", aliases: []string{"suffix"}, nuget: []string{"Suffix"}, into: &o.Suffix, help: "the version's prerelease `LABEL`"},
		{name: "properties", nuget: []string{"Properties"}, into: &f.properties, help: "values of tokens, as `'A=1;B=2'`"},
		{name: "configuration", short: "c", into: &f.configuration, help: "the `NAME` of the configuration that was built, and the value of $configuration$"},
		{name: "exclude", nuget: []string{"Exclude"}, into: &o.Exclude, help: "leave out files that match this `PATTERN`"},
		{name: "no-default-excludes", nuget: []string{"NoDefaultExcludes"}, into: &o.NoDefaultExcludes, help: "keep dot files and .nupkg files"},
		{name: "exclude-empty-directories", nuget: []string{"ExcludeEmptyDirectories"}, into: &o.ExcludeEmptyFolders, help: "leave out empty folders"},
		{name: "no-package-analysis", nuget: []string{"NoPackageAnalysis"}, into: &o.NoAnalysis, help: "skip the warnings about layout and metadata"},
		{name: "include-symbols", aliases: []string{"symbols"}, nuget: []string{"Symbols"}, into: &f.symbols, help: "also make a symbol package"},
		{name: "symbol-package-format", nuget: []string{"SymbolPackageFormat"}, into: f.formatSetter(),
			help: "its `FORMAT`: symbols.nupkg (the default) or snupkg"},
		{name: "min-client-version", nuget: []string{"MinClientVersion"}, into: &o.MinClientVersion, help: "the oldest NuGet `VERSION` that may install it"},
		{name: "serviceable", short: "s", into: &o.Serviceable, help: "mark the package as serviceable"},
		{name: "deterministic-timestamp", nuget: []string{"DeterministicTimestamp"}, into: &o.Timestamp,
			help: "give every entry this `DATE`: RFC 3339, or seconds since 1970"},
		{name: "output-file-names-without-version", nuget: []string{"OutputFileNamesWithoutVersion"}, into: &o.NoVersionInName, help: "write ID.nupkg"},
		{name: "install-package-to-output-path", nuget: []string{"InstallPackageToOutputPath"}, into: &o.Install,
			help: "also write the manifest and the package's SHA-512"},
		{name: "force", short: "f", into: &o.Force, help: "pack though nothing has changed"},
		{name: "dry-run", into: &o.DryRun, help: "list the entries and tokens, and write nothing"},

		{name: "build", nuget: []string{"Build"}, into: &o.Build, help: "projects: run dotnet build or msbuild first"},
		{name: "no-build", into: &o.NoBuild, help: "projects: restore only if a project file is newer than the last restore"},
		{name: "no-restore", into: &o.NoRestore, help: "projects: never restore"},
		{name: "runtime", short: "r", into: &f.runtime, help: "projects: pack what was built for this runtime `ID`"},
		{name: "tool", nuget: []string{"Tool"}, into: &o.Tool, help: "projects: put the built files in tools/"},
		{name: "include-source", into: &o.Source, help: "projects: also make a symbol package with the source files"},
		{name: "bundle-projects", aliases: []string{"include-referenced-projects"}, nuget: []string{"IncludeReferencedProjects"}, into: &o.BundleProjects,
			help: "projects: take in referenced projects that have no package of their own"},
		{name: "project-range", into: oneOf(&f.projectRange, string(packing.Minimum), string(packing.Exact), string(packing.Major), string(packing.Minor)),
			help: "projects: the `RANGE` of dependencies on projects: minimum, exact, major or minor"},
		{name: "evaluator", into: oneOf(&f.evaluator, "auto", string(restoring.Native), string(restoring.MSBuild)),
			help: "projects: `WHO` evaluates them: auto, native or msbuild"},
		{name: "packages-directory", nuget: []string{"PackagesDirectory"}, into: &o.PackagesDir, help: "projects: the `FOLDER` of restored packages"},
		{name: "solution-directory", nuget: []string{"SolutionDirectory"}, into: &o.SolutionDir, help: "classic projects: the solution's `FOLDER`"},

		// This asks for what always holds.
		{name: "deterministic", nuget: []string{"Deterministic"}, into: new(bool)},
	}
}

// restoreTable has the flags of restore that dotnet pack takes, in their long spelling only: -s and -f mean other things here.
func (f *packFlags) restoreTable() (flags []flag) {
	ofRestore := f.restore.table()
	for _, name := range []string{
		"source", "packages", "no-dependencies", "locked-mode", "use-lock-file", "lock-file-path", "force-evaluate",
		"no-http-cache", "no-cache", "ignore-failed-sources", "disable-parallel", "arch", "os",
	} {
		flags = append(flags, flag{name: name, into: exactFlag(name, ofRestore).into})
	}
	return flags
}

func (f *packFlags) formatSetter() setter {
	return oneOf(&f.symbolFormat, string(packing.LegacySymbols), string(packing.Snupkg)).setter
}

func (f *packFlags) run(ctx context.Context, s *session, args []string) error {
	start := time.Now()
	if err := f.complete(s, args); err != nil {
		return err
	}
	result, err := packing.Run(ctx, packing.Request{Options: f.options})
	if s.meter.close(); ctx.Err() != nil {
		return ctx.Err()
	}
	s.report(result.Diagnostics...)
	if f.options.DryRun {
		logDryRun(s, result)
		return err
	}
	for _, p := range result.Packages {
		logPackage(s, p, time.Since(start))
	}
	if err == nil && len(result.Packages) == 0 {
		s.log().Info().Msg("Found no packable project")
	}
	return err
}

// complete turns the flags into options.
func (f *packFlags) complete(s *session, args []string) error {
	o := &f.options
	if o.Build && o.NoBuild {
		return usagef("--build rules out --no-build")
	}
	if o.Build && (s.warnings.AllAsErrors || len(s.warnings.AsErrors) > 0) {
		return usagef("-warnaserror does not reach the compiler under --build; use -p:TreatWarningsAsErrors=true")
	}
	if err := f.setRestoreProperties(s); err != nil {
		return err
	}
	o.Dir, o.Env, o.ConfigFile, o.Interactive, o.MSBuildPath = s.dir, s.env, s.configFile, s.interactive, s.msbuildPath
	o.ProjectRange, o.Evaluator = packing.Range(f.projectRange), restoring.Evaluator(strings.TrimPrefix(f.evaluator, "auto"))
	o.Notify, o.Observe = func(d *packing.Diagnostic) { s.report(d) }, s.observer()
	if len(args) > 0 {
		o.Input = args[0]
	}
	f.setProperties(s)
	if o.Properties = s.globalProperties(); len(s.literalProperties) > 0 && isToPack(cmp.Or(s.abs(o.Input), s.dir)) {
		o.Properties = s.tokenValues()
	}
	if format := s.properties.Get("SymbolPackageFormat"); format != "" && f.symbolFormat == "" {
		if err := f.formatSetter()(format); err != nil {
			return usagef("the property SymbolPackageFormat: %w", err)
		}
	}
	if f.symbols || o.Source {
		if o.Symbols = packing.SymbolFormat(f.symbolFormat); o.Symbols == packing.NoSymbols {
			o.Symbols = packing.LegacySymbols
		}
	}
	o.Progress = func(path string, done, total int64) { s.progress(done, total, filepath.Base(path)) }
	return nil
}

// setRestoreProperties makes properties of the flags of restore, as dotnet pack does, so that they reach a build too.
func (f *packFlags) setRestoreProperties(s *session) error {
	if sources := f.restore.options.Sources; len(sources) > 0 {
		s.properties.Put("RestoreSources", escapeItems(strings.Join(sources, ";")))
	}
	if folder := f.restore.options.PackagesDir; folder != "" {
		s.properties.Put("RestorePackagesPath", propfunc.Escape(s.abs(folder)))
	}
	return f.restore.setProperties(s)
}

func (f *packFlags) setProperties(s *session) {
	if f.configuration != "" {
		s.properties.Put("Configuration", f.configuration)
	}
	if f.runtime != "" {
		s.properties.Put("RuntimeIdentifier", f.runtime)
	}
	for i, item := range f.properties {
		if name, value, ok := strings.Cut(item, "="); ok {
			s.properties.Put(strings.TrimSpace(name), value)
		} else if strings.TrimSpace(item) != "" {
			// The item itself is not shown: it may be the tail of a secret.
			s.report(diag.Warningf(diag.Position{}, "", "item %d of -Properties has no '=' and is ignored, as nuget.exe does; "+
				"for a value with semicolons, use -p:NAME=VALUE", i+1))
		}
	}
}

func logPackage(s *session, p packing.Package, took time.Duration) {
	log := s.log()
	if p.UpToDate {
		log.Info().Str("package", p.Path).Str("id", p.ID).Str("version", p.Version).Bool("upToDate", true).Msgf("%s is up to date", s.short(p.Path))
		return
	}
	log.Debug().Str("reason", p.Reason).Msgf("%s is out of date (%s)", s.short(p.Path), p.Reason)
	for _, entry := range p.Entries {
		if event := log.Debug(); event.Enabled() {
			event.Str("entry", entry.Path).Str("source", entry.Source).Msgf("  %s <- %s", entry.Path, s.short(entry.Source))
		}
	}
	log.Info().Str("package", p.Path).Str("id", p.ID).Str("version", p.Version).Int("files", len(p.Entries)).Int64("bytes", p.Size).
		Msgf("Packed %s (%s, %s) in %d ms", s.short(p.Path), counted(len(p.Entries), "file"), byteSize(p.Size), took.Milliseconds())
}

func logDryRun(s *session, result packing.Result) {
	log := s.log()
	for _, use := range result.Tokens {
		log.Info().Str("token", use.Name).Str("value", use.Value).Str("origin", string(use.Origin)).Int("line", use.Line).
			Msgf("$%s$ = '%s' (%s)", use.Name, use.Value, use.Origin)
	}
	for _, p := range result.Packages {
		log.Info().Str("package", p.Path).Str("id", p.ID).Str("version", p.Version).Int("files", len(p.Entries)).
			Msgf("Would pack %s (%s)", s.short(p.Path), counted(len(p.Entries), "file"))
		for _, entry := range p.Entries {
			log.Info().Str("package", p.Path).Str("entry", entry.Path).Str("source", entry.Source).Str("rule", entry.Rule).
				Msgf("  %s <- %s (%s)", entry.Path, s.short(entry.Source), entry.Rule)
		}
	}
}

func byteSize(n int64) string {
	if n < 1<<20 {
		return fmt.Sprintf("%.1f KiB", float64(n)/(1<<10))
	}
	return fmt.Sprintf("%.1f MiB", float64(n)/(1<<20))
}
