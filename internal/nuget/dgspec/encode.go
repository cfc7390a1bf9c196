package dgspec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Encode writes the project as the next value. Key order counts, because the no-op hash covers it.
func (p *Project) Encode(w *jsonfile.Writer) {
	w.Object()
	w.StringIfAny("version", p.Version.Full())
	p.encodeRestore(w.Key("restore"))
	p.encodeTargets(w, p.encodePackages)
	encodeNames(w, "runtimes", slices.Sorted(slices.Values(p.Runtimes)), func() {
		w.Object()
		w.Key("#import").Literal("[]")
		w.EndObject()
	})
	encodeNames(w, "supports", slices.Sorted(slices.Values(p.Supports)), func() { w.Literal("{}") })
	w.EndObject()
}

func encodeNames(w *jsonfile.Writer, key string, names []string, value func()) {
	if len(names) == 0 {
		return
	}
	w.Key(key).Object()
	for _, name := range names {
		w.Key(name)
		value()
	}
	w.EndObject()
}

func (p *Project) encodeRestore(w *jsonfile.Writer) {
	w.Object()
	w.Key("projectUniqueName").String(p.Path)
	w.Key("projectName").String(p.Name)
	w.Key("projectPath").String(p.Path)
	w.StringIfAny("packagesPath", p.PackagesPath)
	w.StringIfAny("outputPath", p.OutputPath)
	w.StringIfAny("projectStyle", string(p.Style))
	w.TrueIf("crossTargeting", p.CrossTargeting)
	w.TrueIf("validateRuntimeAssets", p.ValidateRuntimeAssets)
	w.TrueIf("skipContentFileWrite", p.SkipContentFileWrite)
	w.TrueIf("centralPackageVersionsManagementEnabled", p.Central.Enabled)
	w.TrueIf("centralPackageFloatingVersionsEnabled", p.Central.AllowFloating)
	w.TrueIf("centralPackageVersionOverrideDisabled", p.Central.OverrideDisabled)
	w.TrueIf("CentralPackageTransitivePinningEnabled", p.Central.TransitivePinning)
	if !p.UsesNETSdk && p.SDKAtLeast(9, 100) {
		w.Key("UsingMicrosoftNETSdk").Bool(false)
	}
	w.TrueIf("restoreUseLegacyDependencyResolver", p.LegacyResolver && p.SDKAtLeast(9, 100))
	w.StringsIfAny("fallbackFolders", p.FallbackFolders)
	w.StringsIfAny("configFilePaths", p.ConfigFiles)
	w.StringsIfAny("originalTargetFrameworks", slices.Sorted(slices.Values(p.OriginalFrameworks)))
	encodeNames(w, "sources", sortedSet(p.Sources), func() { w.Literal("{}") })
	p.encodeTargets(w, (*Target).encodeProjects)
	p.Warnings.encode(w)
	p.Lock.encode(w)
	p.Audit.encode(w)
	w.StringIfAny("packagesConfigPath", p.PackagesConfigPath)
	w.StringIfAny("SdkAnalysisLevel", p.AnalysisLevel.Legacy())
	w.EndObject()
}

func sortedSet(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }

// encodeTargets keys by alias from SDK 10.0.300 on, and by framework before.
func (p *Project) encodeTargets(w *jsonfile.Writer, encodeRest func(*Target, *jsonfile.Writer)) {
	if len(p.Targets) == 0 {
		return
	}
	byAlias := p.SDKAtLeast(10, 300)
	w.Key("frameworks").Object()
	for _, t := range slices.SortedStableFunc(slices.Values(p.Targets), func(a, b *Target) int {
		if byAlias {
			return ordinal.CompareFold(a.Alias, b.Alias)
		}
		return framework.Compare(a.Framework, b.Framework)
	}) {
		if name := t.Framework.ShortName(); byAlias {
			w.Key(cmp.Or(t.Alias, name)).Object()
			w.Key("framework").String(name)
		} else {
			w.Key(name).Object()
		}
		w.StringIfAny("targetAlias", t.Alias)
		encodeRest(t, w)
		w.EndObject()
	}
	w.EndObject()
}

func (t *Target) encodeProjects(w *jsonfile.Writer) {
	w.Key("projectReferences").Object()
	byPath := func(a, b ProjectReference) int { return ordinal.ComparePaths(a.Path, b.Path) }
	for _, reference := range slices.SortedFunc(slices.Values(t.Projects), byPath) {
		w.Key(reference.Path).Object()
		w.Key("projectPath").String(reference.Path)
		unless := func(name string, value, usual Assets) {
			if value != usual {
				w.Key(name).String(strings.ToLower(value.String()))
			}
		}
		unless("includeAssets", reference.Include, AllAssets)
		unless("excludeAssets", reference.Exclude, 0)
		unless("privateAssets", reference.Private, DefaultPrivate)
		w.EndObject()
	}
	w.EndObject()
}

func (s Warnings) encode(w *jsonfile.Writer) {
	if !s.AllAsErrors && len(s.NoWarn)+len(s.AsErrors) == 0 {
		return
	}
	w.Key("warningProperties").Object()
	w.TrueIf("allWarningsAsErrors", s.AllAsErrors)
	w.StringsIfAny("noWarn", sortedSet(s.NoWarn))
	w.StringsIfAny("warnAsError", sortedSet(s.AsErrors))
	w.StringsIfAny("warnNotAsError", sortedSet(s.NotAsErrors))
	w.EndObject()
}

func (l Lock) encode(w *jsonfile.Writer) {
	if l == (Lock{}) {
		return
	}
	w.Key("restoreLockProperties").Object()
	w.StringIfAny("restorePackagesWithLockFile", l.Use)
	w.StringIfAny("nuGetLockFilePath", l.Path)
	w.TrueIf("restoreLockedMode", l.Locked)
	w.EndObject()
}

func (a *Audit) encode(w *jsonfile.Writer) {
	if a == nil {
		return
	}
	w.Key("restoreAuditProperties").Object()
	w.StringIfAny("enableAudit", a.Enable)
	w.StringIfAny("auditLevel", a.Level)
	w.StringIfAny("auditMode", a.Mode)
	encodeNames(w, "suppressedAdvisories", a.Suppressed, func() { w.Literal("null") })
	w.EndObject()
}

func (p *Project) encodePackages(t *Target, w *jsonfile.Writer) {
	if len(t.Dependencies) > 0 {
		w.Key("dependencies").Object()
		for _, d := range SortedByID(t.Dependencies) {
			d.encode(w.Key(d.ID))
		}
		w.EndObject()
	}
	t.CentralVersions.encode(w, "centralPackageVersions", p)
	var imports []string
	for _, fallback := range t.Imports {
		imports = append(imports, fallback.ShortName())
	}
	w.StringsIfAny("imports", imports)
	w.TrueIf("assetTargetFallback", t.AssetTargetFallback)
	w.StringIfAny("secondaryFramework", t.Secondary.ShortName())
	w.TrueIf("warn", t.Warn)
	t.encodeDownloads(w)
	t.encodeFrameworkReferences(w)
	w.StringIfAny("runtimeIdentifierGraphPath", t.RuntimeGraphPath)
	t.Prune.encode(w, "packagesToPrune", p)
}

// SortedByID returns dependencies in the order of NuGet's files.
func SortedByID(dependencies []Dependency) []*Dependency {
	sorted := make([]*Dependency, len(dependencies))
	for i := range dependencies {
		sorted[i] = &dependencies[i]
	}
	slices.SortFunc(sorted, func(a, b *Dependency) int { return strings.Compare(a.ID, b.ID) })
	return sorted
}

// EncodeFlow writes the members that say which assets are used and passed on.
func (d *Dependency) EncodeFlow(w *jsonfile.Writer) {
	if d.Include != AllAssets {
		w.Key("include").String(d.Include.String())
	}
	if d.Private != DefaultPrivate {
		w.Key("suppressParent").String(d.Private.String())
	}
}

func (d *Dependency) encode(w *jsonfile.Writer) {
	w.Object()
	d.EncodeFlow(w)
	w.Key("target").String("Package")
	w.Key("version").String(cmp.Or(d.Range, version.All).String())
	if d.Override != nil {
		w.Key("versionOverride").String(d.Override.String())
	}
	w.TrueIf("autoReferenced", d.AutoReferenced)
	w.StringsIfAny("noWarn", sortedSet(d.NoWarn))
	w.TrueIf("generatePathProperty", d.GeneratePathProperty)
	w.TrueIf("versionCentrallyManaged", d.CentrallyManaged)
	w.StringIfAny("aliases", d.Aliases)
	w.EndObject()
}

func (t *Target) encodeDownloads(w *jsonfile.Writer) {
	if len(t.Downloads) == 0 {
		return
	}
	sorted := slices.SortedStableFunc(slices.Values(t.Downloads), func(a, b Download) int {
		return cmp.Or(ordinal.CompareCulture(a.ID, b.ID), version.Compare(a.Range.Min, b.Range.Min))
	})
	w.Key("downloadDependencies").Array()
	for len(sorted) > 0 {
		id := sorted[0].ID
		var ranges []string
		for ; len(sorted) > 0 && sorted[0].ID == id; sorted = sorted[1:] {
			ranges = append(ranges, sorted[0].Range.String())
		}
		w.Object()
		w.Key("name").String(id)
		w.Key("version").String(strings.Join(ranges, ";"))
		w.EndObject()
	}
	w.EndArray()
}

func (t *Target) encodeFrameworkReferences(w *jsonfile.Writer) {
	if len(t.FrameworkReferences) == 0 {
		return
	}
	w.Key("frameworkReferences").Object()
	byName := func(a, b FrameworkReference) int { return ordinal.CompareFold(a.Name, b.Name) }
	for _, reference := range slices.SortedFunc(slices.Values(t.FrameworkReferences), byName) {
		private := "none"
		if reference.Private {
			private = "all"
		}
		w.Key(reference.Name).Object()
		w.Key("privateAssets").String(private)
		w.EndObject()
	}
	w.EndObject()
}
