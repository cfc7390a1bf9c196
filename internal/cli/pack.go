package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/diag"
	"github.com/nugettask/nugettask/pack"
)

// packFlags holds what the flags of pack say.
type packFlags struct {
	options       pack.Options
	properties    []string // the items of -Properties
	configuration string
	symbols       bool
	symbolFormat  string

	// These have a meaning only for projects.
	build, tool, referencedProjects, source bool
	runtime, packagesDir, solutionDir       string
}

func packCommand() *command {
	f := &packFlags{}
	return &command{
		name:     "pack",
		operands: "[manifest.nuspec | folder]",
		summary:  "Make a package from a manifest",
		examples: "  nugettask pack Sample.nuspec -o out --version 1.2.3 -p:Configuration=Release",
		maxArgs:  1,
		served:   true,
		flags:    f.table(),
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
		{name: "configuration", short: "c", into: &f.configuration, help: "the `NAME` that $configuration$ stands for"},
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

		// These ask for what always holds.
		{name: "deterministic", nuget: []string{"Deterministic"}, into: new(bool)},
		{name: "no-build", into: new(bool)},
		{name: "no-restore", into: new(bool)},

		{name: "build", nuget: []string{"Build"}, into: &f.build},
		{name: "tool", nuget: []string{"Tool"}, into: &f.tool},
		{name: "include-referenced-projects", nuget: []string{"IncludeReferencedProjects"}, into: &f.referencedProjects},
		{name: "include-source", into: &f.source},
		{name: "runtime", short: "r", into: &f.runtime},
		{name: "packages-directory", nuget: []string{"PackagesDirectory"}, into: &f.packagesDir},
		{name: "solution-directory", nuget: []string{"SolutionDirectory"}, into: &f.solutionDir},
	}
}

func (f *packFlags) formatSetter() setter {
	return oneOf(&f.symbolFormat, string(pack.LegacySymbols), string(pack.Snupkg))
}

func (f *packFlags) run(ctx context.Context, s *session, args []string) error {
	start := time.Now()
	if err := f.complete(s, args); err != nil {
		return err
	}
	result, err := pack.Run(ctx, f.options)
	s.report(result.Diagnostics...)
	if f.options.DryRun {
		logDryRun(s, result)
		return err
	}
	for _, p := range result.Packages {
		logPackage(s, p, time.Since(start))
	}
	return err
}

// complete turns the flags into options.
func (f *packFlags) complete(s *session, args []string) error {
	if name := f.projectOnlyFlag(); name != "" {
		return usagef("%s is for packing projects, which is not supported yet; leave it out to pack a .nuspec file", name)
	}
	o := &f.options
	o.Dir, o.Env = s.dir, s.env
	if len(args) > 0 {
		o.Input = args[0]
	}
	f.setProperties(s)
	o.Properties = s.globalProperties()
	if format := s.properties.Get("SymbolPackageFormat"); format != "" && f.symbolFormat == "" {
		if err := f.formatSetter()(format); err != nil {
			return usagef("the property SymbolPackageFormat: %w", err)
		}
	}
	if f.symbols {
		if o.Symbols = pack.SymbolFormat(f.symbolFormat); o.Symbols == pack.NoSymbols {
			o.Symbols = pack.LegacySymbols
		}
	}
	o.Progress = func(path string, done, total int64) { s.progress(done, total, filepath.Base(path)) }
	return nil
}

func (f *packFlags) setProperties(s *session) {
	if f.configuration != "" {
		s.properties.Put("Configuration", f.configuration)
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

func (f *packFlags) projectOnlyFlag() string {
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"-Build", f.build}, {"-Tool", f.tool}, {"-IncludeReferencedProjects", f.referencedProjects}, {"--include-source", f.source},
		{"--runtime", f.runtime != ""}, {"-PackagesDirectory", f.packagesDir != ""}, {"-SolutionDirectory", f.solutionDir != ""},
	} {
		if flag.given {
			return flag.name
		}
	}
	return ""
}

func logPackage(s *session, p pack.Package, took time.Duration) {
	log := s.log()
	if p.UpToDate {
		log.Info().Str("package", p.Path).Str("id", p.ID).Str("version", p.Version).Bool("upToDate", true).Msgf("%s is up to date", s.short(p.Path))
		return
	}
	for _, entry := range p.Entries {
		if event := log.Debug(); event.Enabled() {
			event.Str("entry", entry.Path).Str("source", entry.Source).Msgf("  %s <- %s", entry.Path, s.short(entry.Source))
		}
	}
	log.Info().Str("package", p.Path).Str("id", p.ID).Str("version", p.Version).Int("files", len(p.Entries)).Int64("bytes", p.Size).
		Msgf("Packed %s (%s, %s) in %d ms", s.short(p.Path), counted(len(p.Entries), "file"), byteSize(p.Size), took.Milliseconds())
}

func logDryRun(s *session, result pack.Result) {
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
