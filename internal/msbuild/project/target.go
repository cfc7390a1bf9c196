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

// walkReferences is _GenerateRestoreProjectPathItemsPerFramework, which decides which other projects are restored.
func (i *instance) walkReferences() {
	for _, it := range i.Items("ProjectReference") {
		i.b.refersTo(eval.FullPath(i.Dir(), it.Include))
	}
}

func (b *builder) refersTo(project string) {
	if !slices.Contains(b.result.References, project) {
		b.result.References = append(b.result.References, project)
	}
}

// collectPackageReferences warns of duplicates. Those that a later target adds get no warning.
func (i *instance) collectPackageReferences() {
	if i.isOuter() {
		return // Its items are not used.
	}
	items := i.Items("PackageReference")
	if kept := i.b.distinct(i.Project, items, "PackageReference", "NU1504"); len(kept) < len(items) {
		i.SetItems("PackageReference", kept)
	}
}

// readFramework is _GenerateProjectRestoreGraphPerFramework.
func (i *instance) readFramework() {
	b, s := i.b, i.b.spec
	switch {
	case len(s.Targets) == 0 && s.Style != dgspec.PackageReference: // A user's target has asked for it before its time.
		i.Fail(&eval.Unknown{At: diag.In(i.Path()), Construct: "the order of NuGet's targets"})
	case s.Style == dgspec.PackageReference:
		target := b.target(i.Project)
		s.Targets = append(s.Targets, target)
		s.OriginalFrameworks = append(s.OriginalFrameworks, cmp.Or(target.Alias, target.Framework.ShortName()))
	case i.Final("TargetFramework") == "": // Otherwise NuGet files the references under an alias that this kind of spec does not have.
		s.Targets[0].Projects = b.projectReferences(i.Project)
	}
	if s.Style == dgspec.Unknown || !s.SDKAtLeast(8, 400) {
		return
	}
	for _, it := range b.distinct(i.Project, i.Items("NuGetAuditSuppress"), "NuGetAuditSuppress", "NU1508") {
		if s.Audit = cmp.Or(s.Audit, &dgspec.Audit{}); !slices.Contains(s.Audit.Suppressed, it.Include) {
			s.Audit.Suppressed = append(s.Audit.Suppressed, it.Include)
		}
	}
}

// target reads what the project says for one framework.
func (b *builder) target(p *sdkmodel.Project) *dgspec.Target {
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
	packages := b.distinct(p, p.Items("PackageReference"), "PackageReference", "")
	t.Dependencies = make([]dgspec.Dependency, len(packages))
	for i, it := range packages {
		t.Dependencies[i] = b.dependency(p, it, t.CentralVersions)
	}
	t.Downloads = b.downloads(p, p.Items("PackageDownload"))
	for _, it := range p.Items("FrameworkReference") {
		if !slices.ContainsFunc(t.FrameworkReferences, func(other dgspec.FrameworkReference) bool { return it.Is(other.Name) }) {
			private := slices.ContainsFunc(eval.SplitList(p.Metadata(it, "PrivateAssets")), func(s string) bool { return strings.EqualFold(s, "all") })
			t.FrameworkReferences = append(t.FrameworkReferences, dgspec.FrameworkReference{Name: it.Include, Private: private})
		}
	}
	if prune := p.Final("RestoreEnablePackagePruning"); b.spec.SDKAtLeast(9, 200) && (isTrue(prune) || prune == "" && b.prunesByDefault) {
		t.Prune = b.pruned(p)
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
		if b.solution != nil && b.solution.Has(path) { // It is restored anyway, even if a target has added the reference after the walk.
			b.refersTo(path)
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
	table := b.loader.central.Get(fingerprint(p, items), func() *dgspec.VersionTable { return build(&builder{loader: b.loader, outer: b.outer}) })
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

func (b *builder) pruned(p *sdkmodel.Project) *dgspec.VersionTable {
	table := p.Pruned()
	own := p.Items("PrunePackageReference")
	if len(own) == 0 {
		return table
	}
	for _, row := range table.RowsAsWritten() {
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

// distinct keeps the first item of each name, and reports the others unless code is empty.
func (b *builder) distinct(p *sdkmodel.Project, items []*eval.Item, itemType, code string) []*eval.Item {
	kept := items
	for i := len(items) - 1; i > 0; i-- {
		it := items[i]
		first := slices.IndexFunc(items[:i], func(other *eval.Item) bool { return len(other.Include) == len(it.Include) && other.Is(it.Include) })
		if first < 0 {
			continue
		}
		kept = slices.Delete(slices.Clone(kept), i, i+1)
		if code == "" || b.outer.Is("DisableCheckingDuplicateNuGetItems", "true") {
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
	case w.MakesError(d.Code):
		p.Fail(diag.Errorf(d.Position, d.Code, "Warning as error: %s", d.Message))
	default:
		p.Warn(d)
	}
}
