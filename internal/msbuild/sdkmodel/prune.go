package sdkmodel

import (
	"cmp"
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

//go:embed facts/prune.txt
var pruneText string

type pruneKey struct {
	target       framework.Framework
	shared       string // the shared frameworks, in order and between spaces
	allowMissing bool
}

// pruneList is the packages of a shared framework with their versions, in the SDK's order, which the no-op hash may cover.
type pruneList []prunedPackage

type prunedPackage struct{ id, version string }

// Pruned returns the packages that the project's frameworks already hold. Projects with the same frameworks share the table.
func (p *Project) Pruned() *dgspec.VersionTable {
	if !p.hasSDKTargets || p.Err() != nil {
		return nil
	}
	if !p.sdk.atLeast(10, 100) {
		p.needMSBuild(p.Where("RestoreEnablePackagePruning"), "the package pruning of SDK "+p.sdk.Version.Original())
		return nil
	}
	var shared []string
	if !p.isCore(3, 0) {
		shared = append(shared, coreApp)
	}
	for _, name := range p.shared {
		if (name == coreApp || name == aspNetCoreApp || name == desktopApp) && !slices.Contains(shared, name) {
			shared = append(shared, name)
		}
	}
	key := pruneKey{
		target: framework.New(p.Get("TargetFrameworkIdentifier"), numbers(p.Get("TargetFrameworkVersion"))),
		shared: strings.Join(shared, " "), allowMissing: p.on("AllowMissingPrunePackageData"),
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
	var ids []string
	highest := map[string]version.Version{}
	for shared := range strings.FieldsSeq(key.shared) {
		list, found := s.pruneList(rec, key.target, shared)
		if !found && !key.allowMissing {
			return nil, fmt.Errorf("The SDK has no list of the packages in %s for %s.", shared, key.target.ShortName())
		}
		for _, pruned := range list {
			v, err := version.Parse(pruned.version)
			if err != nil {
				continue
			}
			if before, known := highest[pruned.id]; !known {
				ids = append(ids, pruned.id)
			} else if version.Compare(before, v) > 0 {
				continue
			}
			highest[pruned.id] = v
		}
	}
	rows := make([]dgspec.VersionRow, 0, len(highest))
	ranges := map[string]*version.Range{}
	for _, id := range ids {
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

// pruneList reads the SDK's file. Before .NET 10, the SDK has the lists only in its code.
func (s *SDK) pruneList(rec *inputs.Recorder, target framework.Framework, shared string) (list pruneList, found bool) {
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
			for line := range strings.FieldsSeq(strings.TrimPrefix(string(data), "\ufeff")) {
				id, text, _ := strings.Cut(line, "|")
				list = append(list, prunedPackage{id, text})
			}
			return list, true
		}
	}
	return builtinPruneList(target, shared), shared == desktopApp
}

// builtinPruneList replays the sections of facts/prune.txt for one shared framework, up to the target.
// Each section's new packages follow those before it in order of ids, and .NET Core's begin with those of .NET Standard 2.0.
func builtinPruneList(target framework.Framework, shared string) (list pruneList) {
	versions, rank := map[string]string{}, map[string]int{}
	section, applies, ranks := 0, false, false
	for line := range strings.Lines(pruneText) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name, ok := strings.CutPrefix(first, "["); ok {
			from := framework.Parse(strings.TrimSuffix(rest, "]"))
			applies = name == shared && from.Identifier() == target.Identifier() && from.Version().Compare(target.Version()) <= 0
			section++
			ranks = applies || section == 1 && name == shared
			continue
		}
		if !ranks {
			continue
		}
		for id := range strings.FieldsSeq(rest) {
			switch rank[id] = cmp.Or(rank[id], section); {
			case first == "-":
				delete(versions, id)
				delete(rank, id)
			case applies:
				versions[id] = first
			}
		}
	}
	for id, text := range versions {
		list = append(list, prunedPackage{id, text})
	}
	slices.SortFunc(list, func(a, b prunedPackage) int { return cmp.Or(rank[a.id]-rank[b.id], ordinal.CompareFold(a.id, b.id)) })
	return list
}
