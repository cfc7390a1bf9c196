package project

import (
	"cmp"
	"crypto/sha256"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// target reads what the project says for one framework.
func (b *builder) target(p *sdkmodel.Project, pruneByDefault bool) *dgspec.Target {
	references := p.References()
	t := &dgspec.Target{
		Alias:            p.Final("TargetFramework"),
		Framework:        framework.FromComponents(p.Final("TargetFrameworkMoniker"), p.Final("TargetPlatformMoniker")),
		RuntimeGraphPath: p.Final("RuntimeIdentifierGraphPath"),
		Projects:         b.projectReferences(p),
	}
	if !t.Framework.IsSpecific() {
		b.reject(p.Where("TargetFrameworkVersion"), "The framework %s is not known.", p.Final("TargetFrameworkMoniker"))
	}
	b.fallbacks(p, t)
	if b.spec.Central.Enabled && isTrue(p.Final("_CentralPackageVersionsEnabled")) {
		t.CentralVersions = b.centralVersions(p)
	}
	packages := b.distinct(p, references.Packages, "PackageReference", "NU1504")
	t.Dependencies = make([]dgspec.Dependency, len(packages))
	for i, it := range packages {
		t.Dependencies[i] = b.dependency(p, it, t.CentralVersions)
	}
	t.Downloads = b.downloads(p, references.Downloads)
	for _, it := range references.Frameworks {
		if !slices.ContainsFunc(t.FrameworkReferences, func(other dgspec.FrameworkReference) bool { return it.Is(other.Name) }) {
			private := slices.ContainsFunc(eval.SplitList(p.Metadata(it, "PrivateAssets")), func(s string) bool { return strings.EqualFold(s, "all") })
			t.FrameworkReferences = append(t.FrameworkReferences, dgspec.FrameworkReference{Name: it.Include, Private: private})
		}
	}
	if prune := p.Final("RestoreEnablePackagePruning"); b.spec.SDKAtLeast(9, 200) && (isTrue(prune) || prune == "" && pruneByDefault) {
		t.Prune = b.pruned(p, references)
	}
	return t
}

func (b *builder) fallbacks(p *sdkmodel.Project, t *dgspec.Target) {
	packages, assets := eval.SplitList(p.Final("PackageTargetFallback")), eval.SplitList(p.Final("AssetTargetFallback"))
	if len(packages) > 0 && len(assets) > 0 {
		p.Fail(diag.Errorf(p.Where("PackageTargetFallback"), "NU1003",
			"PackageTargetFallback cannot be used together with AssetTargetFallback. Remove PackageTargetFallback, which is the older."))
	}
	t.AssetTargetFallback, t.Warn = len(assets) > 0, len(assets) > 0
	t.Imports = make([]framework.Framework, 0, len(packages)+len(assets))
	for _, name := range append(assets, packages...) {
		t.Imports = append(t.Imports, framework.Parse(name))
	}
}

func (b *builder) projectReferences(p *sdkmodel.Project) []dgspec.ProjectReference {
	items := p.Items("ProjectReference")
	references := make([]dgspec.ProjectReference, 0, len(items))
	for _, it := range items {
		path := eval.FullPath(p.Dir(), it.Include)
		if !slices.Contains(b.result.References, path) {
			b.result.References = append(b.result.References, path)
		}
		output := p.Metadata(it, "ReferenceOutputAssembly")
		if output != "" && !isTrue(output) || slices.ContainsFunc(references, func(other dgspec.ProjectReference) bool { return other.Path == path }) {
			continue
		}
		references = append(references, dgspec.ProjectReference{
			Path: path, Position: it.At,
			Include: dgspec.ParseAssets(p.Metadata(it, "IncludeAssets"), dgspec.AllAssets),
			Exclude: dgspec.ParseAssets(p.Metadata(it, "ExcludeAssets"), 0),
			Private: dgspec.ParseAssets(p.Metadata(it, "PrivateAssets"), dgspec.DefaultPrivate),
		})
	}
	return references
}

func (b *builder) dependency(p *sdkmodel.Project, it *eval.Item, central *dgspec.VersionTable) dgspec.Dependency {
	d := dgspec.Dependency{
		ID: it.Include, Position: it.At,
		Range:                b.parseRange(it, p.Metadata(it, "Version")),
		Override:             b.parseRange(it, p.Metadata(it, "VersionOverride")),
		Include:              dgspec.ParseAssets(p.Metadata(it, "IncludeAssets"), dgspec.AllAssets) &^ dgspec.ParseAssets(p.Metadata(it, "ExcludeAssets"), 0),
		Private:              dgspec.ParseAssets(p.Metadata(it, "PrivateAssets"), dgspec.DefaultPrivate),
		NoWarn:               codes(p.Metadata(it, "NoWarn")),
		Aliases:              p.Metadata(it, "Aliases"),
		AutoReferenced:       isTrue(p.Metadata(it, "IsImplicitlyDefined")),
		GeneratePathProperty: isTrue(p.Metadata(it, "GeneratePathProperty")),
	}
	if d.Range == nil && d.Override == nil && !d.AutoReferenced {
		d.Range = central.Find(d.ID)
		d.CentrallyManaged = d.Range != nil
	}
	d.Range = cmp.Or(d.Override, d.Range)
	return d
}

// parseRange returns nil for no text.
func (b *builder) parseRange(it *eval.Item, text string) *version.Range {
	if text == "" {
		return nil
	}
	r, err := b.loader.ranges.Do(text, func() (*version.Range, error) { return version.ParseRange(text) })
	if err != nil {
		b.reject(it.At, "The version %q of %s is not a version or a range, such as 1.2.3, 1.* or [1.0,2.0).", text, it.Include)
	}
	return r
}

func (b *builder) downloads(p *sdkmodel.Project, items []*eval.Item) []dgspec.Download {
	var downloads []dgspec.Download
	for _, it := range b.distinct(p, items, "PackageDownload", "NU1505") {
		versions := eval.SplitList(p.Metadata(it, "Version"))
		if len(versions) == 0 {
			b.reject(it.At, "The PackageDownload %s needs an exact version, such as [1.2.3].", it.Include)
		}
		for _, text := range versions {
			r := b.parseRange(it, text)
			switch {
			case r == nil:
			case !r.IsExact():
				b.reject(it.At, "The PackageDownload %s needs an exact version, such as [1.2.3], not %s.", it.Include, text)
			case !slices.ContainsFunc(downloads, func(other dgspec.Download) bool { return it.Is(other.ID) && r.Equal(other.Range) }):
				downloads = append(downloads, dgspec.Download{ID: it.Include, Range: r})
			}
		}
	}
	return downloads
}

// centralVersions returns one table for all projects and frameworks that have the same PackageVersion items.
func (b *builder) centralVersions(p *sdkmodel.Project) *dgspec.VersionTable {
	items := p.Items("PackageVersion")
	build := func(b *builder) *dgspec.VersionTable {
		rows := make([]dgspec.VersionRow, len(items))
		for i, it := range items {
			rows[i] = dgspec.VersionRow{ID: it.Include, Range: b.parseRange(it, cmp.Or(p.Metadata(it, "Version"), "(, )"))}
		}
		if b.invalid != nil {
			return nil
		}
		return dgspec.NewVersionTable(rows)
	}
	table := b.loader.central.Get(fingerprint(p, items), func() *dgspec.VersionTable { return build(&builder{loader: b.loader, outer: p}) })
	if len(table.Rows()) < len(items) { // Each project reports its own duplicates and mistakes.
		items = b.distinct(p, items, "PackageVersion", "NU1506")
		return build(b)
	}
	return table
}

var fingerprintBuffers = sync.Pool{New: func() any { return new([]byte) }}

func fingerprint(p *sdkmodel.Project, versions []*eval.Item) [sha256.Size]byte {
	buffer := fingerprintBuffers.Get().(*[]byte)
	defer fingerprintBuffers.Put(buffer)
	text := (*buffer)[:0]
	for _, it := range versions {
		text = append(append(text, it.Include...), 0)
		text = append(append(text, p.Metadata(it, "Version")...), 0)
	}
	*buffer = text
	return sha256.Sum256(text)
}

func (b *builder) pruned(p *sdkmodel.Project, references sdkmodel.References) *dgspec.VersionTable {
	table := p.Pruned(references)
	own := p.Items("PrunePackageReference")
	if len(own) == 0 {
		return table
	}
	for _, row := range table.Rows() {
		own = append(own, eval.NewItem(row.ID, "Version", strings.Trim(row.Range.Original(), "(,]")))
	}
	var rows []dgspec.VersionRow
	for _, it := range b.distinct(p, own, "PrunePackageReference", "NU1509") {
		if r := b.parseRange(it, "(,"+p.Metadata(it, "Version")+"]"); r != nil {
			rows = append(rows, dgspec.VersionRow{ID: it.Include, Range: r})
		}
	}
	return dgspec.NewVersionTable(rows)
}

// distinct keeps the first item of each name, and reports the others.
func (b *builder) distinct(p *sdkmodel.Project, items []*eval.Item, itemType, code string) []*eval.Item {
	kept := items
	for i := len(items) - 1; i > 0; i-- {
		it := items[i]
		first := slices.IndexFunc(items[:i], func(other *eval.Item) bool { return len(other.Include) == len(it.Include) && other.Is(it.Include) })
		if first < 0 {
			continue
		}
		kept = slices.Delete(slices.Clone(kept), i, i+1)
		if b.outer.Is("DisableCheckingDuplicateNuGetItems", "true") {
			continue
		}
		at := cmp.Or(it.At, items[first].At, diag.In(p.Path()))
		report(p, diag.Warningf(at, code, "The project has the %s %s more than once, and only the first counts. Remove one, or change it with Update.", itemType, it.Include))
	}
	return kept
}

// report applies the project's NoWarn and the like to a warning.
func report(p *sdkmodel.Project, d *diag.Diagnostic) {
	switch w := warnings(p); {
	case slices.Contains(w.NoWarn, d.Code):
	case slices.Contains(w.AsErrors, d.Code), w.AllAsErrors && !slices.Contains(w.NotAsErrors, d.Code):
		p.Fail(diag.Errorf(d.Position, d.Code, "Warning as error: %s", d.Message))
	default:
		p.Warn(d)
	}
}
