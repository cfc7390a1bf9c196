package engine

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

func (r *run) planSDKProject(p *project.Build) error {
	described, err := r.session.workspace.describer.Describe(p)
	r.stale, r.UsesAssets = described.Stale, described.Packable || err != nil
	unknown, tripped := errors.AsType[*eval.Unknown](err)
	switch {
	case tripped:
		r.leaveToMSBuild(p, diag.Errorf(unknown.At, "", "Packing %s depends on %s, which only MSBuild can evaluate.", r.input, unknown.Construct))
	case r.options.Evaluator == restoring.MSBuild:
		r.leaveToMSBuild(p, diag.Errorf(diag.In(r.input), "", "--evaluator=msbuild asks for MSBuild."))
	case err != nil:
		return err
	default:
		r.report(p.Warnings()...)
		return r.planDescribed(described)
	}
	return nil
}

// leaveToMSBuild puts off the plan until the project is sure to be restored.
func (r *run) leaveToMSBuild(p *project.Build, why *diag.Diagnostic) {
	globals := globalprops.Set{}
	for _, global := range p.Globals {
		globals.Put(global.Name, global.Value)
	}
	r.provisional, r.UsesAssets = true, true // What its targets read is not known, so the pack is never skipped.
	r.disk.LeaveToMSBuild(r.input)
	r.planLate = func() error { return r.planWithMSBuild(globals, why) }
}

func (r *run) planWithMSBuild(globals globalprops.Set, why *diag.Diagnostic) error {
	o := &r.options
	request := dotnet.Request{Dotnet: dotnethost.Find(r.disk).Program, Dir: o.Dir, Env: o.Env, Input: r.input, Properties: globals}
	switch {
	case o.Evaluator == restoring.Native:
		why.Message += " Leave --evaluator=native out to let dotnet do so."
		return why
	case request.Dotnet == "":
		why.Message += " Install the .NET SDK: " + dotnethost.Missing + "."
		return why
	}
	r.report(diag.Infof(why.Position, "%s is evaluated by MSBuild. %s: %s", filepath.Base(r.input), why.Position, why.Message))
	ours := []string{projectfiles.BundleProperty, projectfiles.RangeProperty}
	g, err := dotnet.Manifests(r.session.ctx, request, slices.Concat(sdkstyle.SettingNames(), ours))
	for _, w := range g.Warnings {
		if w.Code != "NU5119" { // We leave those files out again, and say so then.
			r.Diagnostics = append(r.Diagnostics, w.Diagnostic)
		}
	}
	if err != nil {
		return err
	}
	get := g.Properties.Get
	described := &sdkstyle.Package{Packable: g.Packable, Settings: sdkstyle.ReadSettings(filepath.Dir(r.input), get)}
	for _, name := range ours {
		if value := strings.ToLower(get(name)); described.Packable && value != "" && value != "false" && value != string(Minimum) {
			return diag.Errorf(why.Position, "", "%s cannot be used for a project that MSBuild evaluates; turn it off for %s", name, r.input)
		}
	}
	if described.Packable && described.NuspecFile == "" {
		if g.Main == nil {
			return diag.Errorf(diag.In(r.input), "", "dotnet msbuild wrote no manifest; run dotnet pack to see why")
		}
		g.Main.Position = diag.In(r.input)
		described.Manifest, described.Files, described.SymbolFiles = g.Main, r.generatedFiles(g.Main), r.generatedFiles(g.Symbols)
	}
	return r.planDescribed(described)
}

func (r *run) generatedFiles(m *nuspec.Manifest) (files []nuspec.ChosenFile) {
	if m == nil {
		return nil
	}
	for _, rule := range m.Files {
		source := filesearch.Resolve(filepath.Dir(r.input), rule.Source)
		files = append(files, nuspec.ChosenFile{Source: source, Path: placer(&rule)(filepath.Base(source)), Rule: "MSBuild", Position: diag.In(r.input)})
	}
	return files
}

func (r *run) planDescribed(d *sdkstyle.Package) error {
	r.warnings = readWarningPolicy(globalprops.Set(d.Warnings).Get)
	if r.report(d.Diagnostics...); !d.Packable {
		return nil
	}
	if err := r.adoptSettings(d.Settings); err != nil {
		return err
	}
	if d.NuspecFile != "" {
		return r.planManifest(d.NuspecFile)
	}
	m := d.Manifest
	if err := r.options.override(m); err != nil {
		return err
	}
	return r.planProjectPackages(m, d.Files, d.SymbolFiles)
}

func (r *run) planProjectPackages(m *nuspec.Manifest, files, symbolFiles []nuspec.ChosenFile) error {
	main, err := r.projectPlan(m, NoSymbols, nil, files)
	if r.plans = []*plan{main}; err != nil || r.options.Symbols == NoSymbols || r.options.Install {
		return err
	}
	forSymbols := *m
	if r.options.Symbols == LegacySymbols {
		forSymbols.ContentFiles = slices.Concat(m.ContentFiles, m.ContentFiles) // NuGet adds the rules once for each package.
	}
	symbols, err := r.projectPlan(&forSymbols, r.options.Symbols, nil, symbolFiles)
	r.plans = append(r.plans, symbols)
	return err
}

// adoptSettings replaces the options that have gone into the project as properties with what it has made of them.
func (r *run) adoptSettings(s sdkstyle.Settings) error {
	o := &r.options
	o.OutputDir, o.BasePath, o.Serviceable, o.MinClientVersion = s.OutputDir, s.NuspecBasePath, s.Serviceable, s.MinClientVersion
	o.NoAnalysis, o.NoDefaultExcludes, o.NoVersionInName, o.Install = s.NoAnalysis, s.NoDefaultExcludes, s.NoVersionInName, s.Install
	o.Timestamp, o.Suffix, o.Symbols = s.Timestamp, "", NoSymbols
	if s.Symbols {
		o.Symbols = cmp.Or(SymbolFormat(s.SymbolFormat), LegacySymbols)
	}
	if _, ok := nuspec.PlainVersion(s.MinClientVersion); !ok && s.MinClientVersion != "" {
		return diag.Errorf(diag.In(r.input), "NU5022", "MinClientVersion must be two to four numbers, such as 3.3, not '%s'", s.MinClientVersion)
	}
	values := globalprops.Set{}
	for i, pair := range s.NuspecProperties {
		name, value, ok := strings.Cut(pair, "=")
		if (!ok || name == "") && s.NuspecFile != "" {
			return diag.Errorf(diag.In(r.input), "NU5029", "item %d of NuspecProperties must be NAME=value", i+1)
		}
		values.Put(strings.TrimSpace(name), value)
	}
	o.Properties, o.Version = values, values.Get("version")
	return o.validate()
}

// projectPlan plans a package of a project: the files that a manifest's rules chose, then the project's own where there is room.
func (r *run) projectPlan(m *nuspec.Manifest, kind SymbolFormat, files []file, chosen []nuspec.ChosenFile) (*plan, error) {
	files = slices.Clone(files)
	sources := map[string]string{}
	for _, f := range files {
		sources[strings.ToLower(f.path)] = f.source
	}
	for _, c := range chosen {
		f := file{path: join("", c.Path), source: c.Source, rule: &nuspec.FileRule{Source: c.Rule, Position: c.Position}}
		if first, taken := sources[strings.ToLower(f.path)]; !taken {
			sources[strings.ToLower(f.path)], files = f.source, append(files, f)
		} else if kind == NoSymbols || strings.HasPrefix(f.path, "src/") && first != f.source {
			r.report(diag.Warningf(c.Position, "NU5118", "%s is left out, because the package already has %s", f.source, f.path))
		}
	}
	if kind == Snupkg {
		m, files = m.ForSymbols(), onlySymbols(files)
	}
	info, err := r.disk.Stat(r.input)
	base := cmp.Or(r.basePath(), filepath.Dir(r.input))
	return &plan{manifest: m, files: r.settleFiles(files, m, base), output: r.outputPath(m, kind), modified: info.Modified, unanalyzed: kind != NoSymbols}, err
}
