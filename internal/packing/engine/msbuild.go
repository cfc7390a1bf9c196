package engine

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/filesearch"
	"github.com/nugettask/nugettask/internal/msbuild/dotnet"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/source/dotnethost"
)

// describeWithMSBuild has dotnet msbuild write the manifests of a restored project, and reads them.
// If MSBuild cannot be asked, the error is why, with advice added.
func (pl *planner) describeWithMSBuild(ctx context.Context, globals globalprops.Set, why *diag.Diagnostic) (*sdkstyle.Package, error) {
	o := &pl.options
	request := dotnet.Request{Dotnet: dotnethost.Find(pl.reads).Program, Dir: o.Dir, Env: o.Env, Input: pl.input, Properties: globals}
	switch {
	case o.Evaluator == restoring.Native:
		why.Message += " Leave --evaluator=native out to let dotnet do so."
		return nil, why
	case request.Dotnet == "":
		why.Message += " Install the .NET SDK: " + dotnethost.Missing + "."
		return nil, why
	}
	pl.log.report(diag.Infof(why.Position, "%s is evaluated by MSBuild. %s: %s", filepath.Base(pl.input), why.Position, why.Message))
	ours := []string{projectfiles.BundleProperty, projectfiles.RangeProperty}
	g, err := dotnet.Manifests(ctx, request, slices.Concat(sdkstyle.SettingNames(), ours))
	for _, w := range g.Warnings {
		if w.Code != "NU5119" { // We leave those files out again, and say so then.
			pl.log.add(w.Diagnostic) // MSBuild has already applied NoWarn and the like.
		}
	}
	if err != nil {
		return nil, err
	}
	get := g.Properties.Get
	pairs := func(property string) []string { return splitPairs(get(property)) }
	described := &sdkstyle.Package{Packable: g.Packable, Settings: sdkstyle.ReadSettings(filepath.Dir(pl.input), get, pairs)}
	for _, name := range ours {
		if value := strings.ToLower(get(name)); described.Packable && value != "" && value != "false" && value != string(Minimum) {
			return nil, diag.Errorf(why.Position, "", "%s cannot be used for a project that MSBuild evaluates; turn it off for %s", name, pl.input)
		}
	}
	if described.Packable && described.NuspecFile == "" {
		if g.Main == nil {
			return nil, diag.Errorf(diag.In(pl.input), "", "dotnet msbuild wrote no manifest; run dotnet pack to see why")
		}
		g.Main.Position = diag.In(pl.input)
		described.Manifest, described.Files, described.SymbolFiles = g.Main, generatedFiles(g.Main, pl.input), generatedFiles(g.Symbols, pl.input)
	}
	return described, nil
}

// splitPairs splits NAME=value pairs that -getProperty has unescaped. Pack has accepted them,
// so a part without a name follows a semicolon that was escaped.
func splitPairs(list string) (pairs []string) {
	for part := range strings.SplitSeq(list, ";") {
		switch {
		case strings.Contains(part, "="):
			pairs = append(pairs, part)
		case len(pairs) > 0 && strings.TrimSpace(part) != "":
			pairs[len(pairs)-1] += ";" + part
		}
	}
	for i, pair := range pairs {
		pairs[i] = strings.TrimSpace(pair)
	}
	return pairs
}

// generatedFiles lists the files of a manifest that GenerateNuspec wrote, which names each on its own. Paths start beside input.
func generatedFiles(m *nuspec.Manifest, input string) (files []nuspec.ChosenFile) {
	if m == nil {
		return nil
	}
	for _, rule := range m.Files {
		source := filesearch.Resolve(filepath.Dir(input), rule.Source)
		files = append(files, nuspec.ChosenFile{Source: source, Path: placer(&rule)(filepath.Base(source)), Rule: "MSBuild", Position: diag.In(input)})
	}
	return files
}
