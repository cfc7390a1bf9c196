package dgspec

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

type names = jsonfile.Members[any]

type projectJSON struct {
	Version string
	Restore struct {
		ProjectName, ProjectPath, PackagesPath, OutputPath, ProjectStyle, PackagesConfigPath string

		CrossTargeting, ValidateRuntimeAssets, SkipContentFileWrite, RestoreUseLegacyDependencyResolver bool

		CentralPackageVersionsManagementEnabled, CentralPackageFloatingVersionsEnabled bool
		CentralPackageVersionOverrideDisabled, CentralPackageTransitivePinningEnabled  bool

		UsingMicrosoftNETSdk *bool
		SdkAnalysisLevel     string

		FallbackFolders, ConfigFilePaths, OriginalTargetFrameworks []string

		Sources           names
		Frameworks        map[string]referencesJSON
		WarningProperties struct {
			AllWarningsAsErrors                 bool
			NoWarn, WarnAsError, WarnNotAsError []string
		}
		RestoreLockProperties struct {
			RestorePackagesWithLockFile, NuGetLockFilePath string
			RestoreLockedMode                              bool
		}
		RestoreAuditProperties *struct {
			EnableAudit, AuditLevel, AuditMode string
			SuppressedAdvisories               names
		}
	}
	Frameworks         jsonfile.Members[targetJSON]
	Runtimes, Supports names
}

type referencesJSON struct {
	ProjectReferences jsonfile.Members[struct{ IncludeAssets, ExcludeAssets, PrivateAssets string }]
}

type targetJSON struct {
	Framework, TargetAlias, SecondaryFramework, RuntimeIdentifierGraphPath string

	Imports                                 []string
	AssetTargetFallback, Warn               bool
	CentralPackageVersions, PackagesToPrune jsonfile.Members[string]
	DownloadDependencies                    []struct{ Name, Version string }
	FrameworkReferences                     jsonfile.Members[struct{ PrivateAssets string }]
	Dependencies                            jsonfile.Members[struct {
		Include, SuppressParent, Version, VersionOverride, Aliases    string
		NoWarn                                                        []string
		AutoReferenced, GeneratePathProperty, VersionCentrallyManaged bool
	}]
}

// DecodeGraph reads a *.dgspec.json file, as MSBuild's target GenerateRestoreGraphFile writes it.
func DecodeGraph(path string, data []byte) (Graph, error) {
	var file struct {
		Format   int
		Restore  names
		Projects jsonfile.Members[projectJSON]
	}
	if err := jsonfile.Read(path, data, &file); err != nil {
		return Graph{}, err
	}
	if file.Format != 1 {
		return Graph{}, diag.Errorf(diag.In(path), "", "this is not a restore graph of format 1. Make one with dotnet msbuild -t:GenerateRestoreGraphFile.")
	}
	graph := Graph{Restore: namesOf(file.Restore)}
	for _, member := range file.Projects {
		var d decoder
		graph.Projects = append(graph.Projects, d.project(member.Name, &member.Value))
		if d.err != nil {
			return Graph{}, diag.Errorf(diag.In(path), "NU1105", "in the entry of %s: %w.", member.Name, d.err)
		}
	}
	return graph, nil
}

func namesOf(members names) (list []string) {
	for _, member := range members {
		list = append(list, member.Name)
	}
	return list
}

// decoder keeps the first error, so that the conversions read as plain assignments.
type decoder struct{ err error }

func (d *decoder) version(text string) version.Version {
	if text == "" {
		return version.Version{}
	}
	v, err := version.Parse(text)
	d.err = cmp.Or(d.err, err)
	return v
}

func (d *decoder) versionRange(text string) *version.Range {
	if text == version.All.String() {
		return version.All
	}
	r, err := version.ParseRange(text)
	d.err = cmp.Or(d.err, err)
	return cmp.Or(r, version.All)
}

func (d *decoder) project(path string, in *projectJSON) *Project {
	r := &in.Restore
	p := &Project{
		Path: path, Name: r.ProjectName, Version: d.version(in.Version), Style: Style(r.ProjectStyle),
		AnalysisLevel: d.version(r.SdkAnalysisLevel), UsesNETSdk: r.UsingMicrosoftNETSdk == nil || *r.UsingMicrosoftNETSdk,
		PackagesPath: r.PackagesPath, OutputPath: r.OutputPath, PackagesConfigPath: r.PackagesConfigPath,
		FallbackFolders: r.FallbackFolders, ConfigFiles: r.ConfigFilePaths, Sources: namesOf(r.Sources),
		CrossTargeting: r.CrossTargeting, ValidateRuntimeAssets: r.ValidateRuntimeAssets,
		SkipContentFileWrite: r.SkipContentFileWrite, LegacyResolver: r.RestoreUseLegacyDependencyResolver,
		Central: Central{
			r.CentralPackageVersionsManagementEnabled, r.CentralPackageFloatingVersionsEnabled,
			r.CentralPackageVersionOverrideDisabled, r.CentralPackageTransitivePinningEnabled,
		},
		Warnings: Warnings{
			r.WarningProperties.AllWarningsAsErrors, r.WarningProperties.NoWarn,
			r.WarningProperties.WarnAsError, r.WarningProperties.WarnNotAsError,
		},
		Lock: Lock{
			r.RestoreLockProperties.RestorePackagesWithLockFile, r.RestoreLockProperties.NuGetLockFilePath,
			r.RestoreLockProperties.RestoreLockedMode,
		},
		OriginalFrameworks: r.OriginalTargetFrameworks, Runtimes: namesOf(in.Runtimes), Supports: namesOf(in.Supports),
	}
	if audit := r.RestoreAuditProperties; audit != nil {
		p.Audit = &Audit{audit.EnableAudit, audit.AuditLevel, audit.AuditMode, namesOf(audit.SuppressedAdvisories)}
	}
	for _, member := range in.Frameworks {
		p.Targets = append(p.Targets, d.target(member.Name, &member.Value, r.Frameworks[member.Name]))
	}
	p.SDK = writerOf(p, in)
	if p.Style == PackageReference && (!filepath.IsAbs(path) || !filepath.IsAbs(p.OutputPath) || !filepath.IsAbs(p.PackagesPath)) {
		d.err = errors.New("the project, outputPath and packagesPath need absolute paths")
	}
	return p
}

// writerOf tells which SDK wrote a spec: by the folder of its runtime graph, or else by its shape.
func writerOf(p *Project, in *projectJSON) version.Version {
	if len(p.Targets) == 0 {
		return version.Version{}
	}
	byAlias := in.Frameworks[0].Value.Framework != ""
	sdk, err := version.Parse(filepath.Base(filepath.Dir(p.Targets[0].RuntimeGraphPath)))
	switch {
	case err == nil && sdk.ReachesBand(10, 300) == byAlias:
		return sdk
	case byAlias:
		return version.Version{}
	}
	return version.New(9, 0, 100, 0)
}

func (d *decoder) target(key string, in *targetJSON, references referencesJSON) *Target {
	t := &Target{
		Alias: in.TargetAlias, Framework: framework.Parse(cmp.Or(in.Framework, key)),
		AssetTargetFallback: in.AssetTargetFallback, Warn: in.Warn, RuntimeGraphPath: in.RuntimeIdentifierGraphPath,
		CentralVersions: d.table(in.CentralPackageVersions), Prune: d.table(in.PackagesToPrune),
	}
	if in.SecondaryFramework != "" {
		t.Secondary = framework.Parse(in.SecondaryFramework)
	}
	for _, name := range in.Imports {
		t.Imports = append(t.Imports, framework.Parse(name))
	}
	for _, member := range in.Dependencies {
		v := member.Value
		dependency := Dependency{
			ID: member.Name, Include: decodeAssets(v.Include, AllAssets), Private: decodeAssets(v.SuppressParent, DefaultPrivate),
			NoWarn: v.NoWarn, Aliases: v.Aliases, AutoReferenced: v.AutoReferenced,
			GeneratePathProperty: v.GeneratePathProperty, CentrallyManaged: v.VersionCentrallyManaged,
		}
		if v.Version != "" && v.Version != version.All.String() {
			dependency.Range = d.versionRange(v.Version)
		}
		if v.VersionOverride != "" {
			dependency.Override = d.versionRange(v.VersionOverride)
		}
		t.Dependencies = append(t.Dependencies, dependency)
	}
	for _, member := range references.ProjectReferences {
		t.Projects = append(t.Projects, ProjectReference{
			Path: member.Name, Include: decodeAssets(member.Value.IncludeAssets, AllAssets),
			Exclude: decodeAssets(member.Value.ExcludeAssets, 0), Private: decodeAssets(member.Value.PrivateAssets, DefaultPrivate),
		})
	}
	for _, download := range in.DownloadDependencies {
		for text := range strings.SplitSeq(download.Version, ";") {
			t.Downloads = append(t.Downloads, Download{download.Name, d.versionRange(text)})
		}
	}
	for _, member := range in.FrameworkReferences {
		t.FrameworkReferences = append(t.FrameworkReferences, FrameworkReference{member.Name, strings.EqualFold(member.Value.PrivateAssets, "all")})
	}
	return t
}

func (d *decoder) table(members jsonfile.Members[string]) *VersionTable {
	rows := make([]VersionRow, len(members))
	for i, member := range members {
		rows[i] = VersionRow{member.Name, d.versionRange(member.Value)}
	}
	return NewVersionTable(rows)
}

// decodeAssets gives back exactly the set that was encoded, so BuildTransitive does not bring Build here.
func decodeAssets(text string, usual Assets) (set Assets) {
	if text == "" {
		return usual
	}
	for name := range strings.SplitSeq(text, ",") {
		set |= assetNamed(name)
	}
	return set
}
