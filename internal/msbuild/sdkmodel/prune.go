package sdkmodel

import (
	_ "embed"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

//go:embed facts/prune.txt
var pruneText string

type pruneKey struct {
	target             framework.Framework
	core, asp, desktop bool
	allowMissing       bool
}

// Pruned returns the packages that the project's frameworks already hold. Projects with the same frameworks share the table.
func (p *Project) Pruned() *dgspec.VersionTable {
	if !p.hasSDKTargets || p.Err() != nil {
		return nil
	}
	if !p.sdk.atLeast(10, 100) {
		p.needMSBuild(p.Where("RestoreEnablePackagePruning"), "the package pruning of SDK "+p.sdk.Version.Original())
		return nil
	}
	key := pruneKey{
		target: framework.New(p.Get("TargetFrameworkIdentifier"), numbers(p.Get("TargetFrameworkVersion"))),
		core:   !p.isCore(3, 0) || slices.Contains(p.shared, coreApp),
		asp:    slices.Contains(p.shared, aspNetCoreApp), desktop: slices.Contains(p.shared, desktopApp),
		allowMissing: p.on("AllowMissingPrunePackageData"),
	}
	table, err := p.sdk.prunes.Do(p.Recorder(), key, func(rec *inputs.Recorder) (*dgspec.VersionTable, error) {
		return p.sdk.pruneTable(rec, key)
	})
	if err != nil {
		p.Fail(diag.Errorf(diag.In(p.Path()), "NETSDK1226", "%w Repair the SDK, or set AllowMissingPrunePackageData to true.", err))
	}
	return table
}

func (s *SDK) pruneTable(rec *inputs.Recorder, key pruneKey) (*dgspec.VersionTable, error) {
	highest := map[string]version.Version{}
	for shared, wanted := range map[string]bool{coreApp: key.core, aspNetCoreApp: key.asp, desktopApp: key.desktop} {
		if !wanted {
			continue
		}
		list, found := s.pruneList(rec, key.target, shared)
		if !found && !key.allowMissing {
			return nil, fmt.Errorf("The SDK has no list of the packages in %s for %s.", shared, key.target.ShortName())
		}
		for id, text := range list {
			if v, err := version.Parse(text); err == nil && (highest[id].IsZero() || version.Compare(v, highest[id]) > 0) {
				highest[id] = v
			}
		}
	}
	rows := make([]dgspec.VersionRow, 0, len(highest))
	ranges := map[string]*version.Range{}
	for _, id := range slices.Sorted(maps.Keys(highest)) {
		v := highest[id]
		if key.target.Identifier() == netCore && !v.IsPrerelease() {
			v = version.New(v.Major(), v.Minor(), 32767, 0) // Every patch of the framework's version goes.
		}
		text := "(," + v.String() + "]"
		if ranges[text] == nil {
			ranges[text], _ = version.ParseRange(text)
		}
		rows = append(rows, dgspec.VersionRow{ID: id, Range: ranges[text]})
	}
	return dgspec.NewVersionTable(rows), nil
}

// pruneList maps ids to versions. From .NET 10 on the SDK has the lists as files, and before that only in its code.
func (s *SDK) pruneList(rec *inputs.Recorder, target framework.Framework, shared string) (list map[string]string, found bool) {
	if s.Builtin || target.Identifier() != netCore || target.Version().Major < 10 {
		return builtinPruneList(target, shared), true
	}
	number := target.Version().String()
	paths := []string{filepath.Join(s.Dir, "PrunePackageData", number, shared, "PackageOverrides.txt")}
	packs := filepath.Join(s.Root, "packs", shared+".Ref")
	entries, _ := rec.ReadDir(packs)
	var versions []version.Version
	for _, entry := range entries {
		if v, err := version.Parse(entry.Name()); err == nil && strings.HasPrefix(entry.Name(), number+".") {
			versions = append(versions, v)
		}
	}
	slices.SortFunc(versions, version.Compare)
	for _, v := range slices.Backward(versions) {
		paths = append(paths, filepath.Join(packs, v.Original(), "data", "PackageOverrides.txt"))
	}
	for _, path := range paths {
		if data, err := rec.ReadFile(path); err == nil {
			list = map[string]string{}
			for line := range strings.FieldsSeq(strings.TrimPrefix(string(data), "\ufeff")) {
				id, text, _ := strings.Cut(line, "|")
				list[id] = text
			}
			return list, true
		}
	}
	return builtinPruneList(target, shared), shared == desktopApp
}

// builtinPruneList replays the sections of facts/prune.txt for one shared framework, up to the target.
func builtinPruneList(target framework.Framework, shared string) map[string]string {
	list := map[string]string{}
	applies := false
	for line := range strings.Lines(pruneText) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name, ok := strings.CutPrefix(first, "["); ok {
			from := framework.Parse(strings.TrimSuffix(rest, "]"))
			applies = name == shared && from.Identifier() == target.Identifier() && from.Version().Compare(target.Version()) <= 0
			continue
		}
		for id := range strings.FieldsSeq(rest) {
			if !applies {
				break
			}
			if list[id] = first; first == "-" {
				delete(list, id)
			}
		}
	}
	return list
}
