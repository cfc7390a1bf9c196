package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
)

// planSDKProject plans the packages of an SDK-style project, whether we or MSBuild have described it.
func (pl *planner) planSDKProject(d *sdkstyle.Package) ([]*plan, error) {
	pl.log.policy = readWarningPolicy(globalprops.Set(d.Warnings).Get)
	if pl.log.report(d.Diagnostics...); !d.Packable {
		return nil, nil
	}
	if err := pl.adoptSettings(d.Settings); err != nil {
		return nil, err
	}
	if d.NuspecFile != "" {
		return pl.planManifest(d.NuspecFile)
	}
	m := d.Manifest
	if err := pl.options.override(m); err != nil {
		return nil, err
	}
	return pl.planChosenFiles(m, d.Files, d.SymbolFiles)
}

func (pl *planner) planChosenFiles(m *nuspec.Manifest, files, symbolFiles []nuspec.ChosenFile) ([]*plan, error) {
	main, err := pl.projectPlan(m, NoSymbols, nil, files)
	if err != nil || !pl.options.wantsSymbols() {
		return []*plan{main}, err
	}
	forSymbols := *m
	if pl.options.Symbols == LegacySymbols {
		forSymbols.ContentFiles = slices.Concat(m.ContentFiles, m.ContentFiles) // NuGet adds the rules once for each package.
	}
	symbols, err := pl.projectPlan(&forSymbols, pl.options.Symbols, nil, symbolFiles)
	return []*plan{main, symbols}, err
}

// adoptSettings replaces the options that have gone into the project as properties with what it has made of them.
func (pl *planner) adoptSettings(s sdkstyle.Settings) error {
	o := &pl.options
	o.OutputDir, o.BasePath, o.Serviceable, o.MinClientVersion = s.OutputDir, s.NuspecBasePath, s.Serviceable, s.MinClientVersion
	o.NoAnalysis, o.NoDefaultExcludes, o.NoVersionInName, o.Install = s.NoAnalysis, s.NoDefaultExcludes, s.NoVersionInName, s.Install
	o.Timestamp, o.Suffix, o.Symbols = s.Timestamp, "", NoSymbols
	if s.Symbols {
		o.Symbols = cmp.Or(SymbolFormat(s.SymbolFormat), LegacySymbols)
	}
	if _, ok := nuspec.PlainVersion(s.MinClientVersion); !ok && s.MinClientVersion != "" {
		return diag.Errorf(diag.In(pl.input), "NU5022", "MinClientVersion must be two to four numbers, such as 3.3, not '%s'", s.MinClientVersion)
	}
	values := globalprops.Set{}
	for i, pair := range s.NuspecProperties {
		name, value, ok := strings.Cut(pair, "=")
		if (!ok || name == "") && s.NuspecFile != "" {
			return diag.Errorf(diag.In(pl.input), "NU5029", "item %d of NuspecProperties must be NAME=value", i+1)
		}
		values.Put(strings.TrimSpace(name), value)
	}
	o.Properties, o.Version = values, values.Get("version")
	return o.validate()
}
