package sdkmodel

import (
	"cmp"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// This file has the SDK's targets that change a project's references before NuGet collects them. They are for a build to call.

// references are the items that those targets work on.
type references struct{ Packages, Frameworks, Downloads []*eval.Item }

// changeReferences puts what change makes of the references in their place.
func (p *Project) changeReferences(change func(*references)) {
	old := references{Packages: p.Items("PackageReference"), Frameworks: p.Items("FrameworkReference"), Downloads: p.Items("PackageDownload")}
	if p.Err() != nil {
		return
	}
	r := old
	change(&r)
	set := func(itemType string, before, after []*eval.Item) {
		if !slices.Equal(before, after) {
			p.SetItems(itemType, after)
		}
	}
	set("PackageReference", old.Packages, r.Packages)
	set("FrameworkReference", old.Frameworks, r.Frameworks)
	set("PackageDownload", old.Downloads, r.Downloads)
}

// UpdateAspNetToFrameworkReference turns the package that ASP.NET Core was until 3.0 into a framework reference.
func (p *Project) UpdateAspNetToFrameworkReference() { p.changeReferences(p.aspNetCorePackage) }

// IncludeTargetingPackReference adds the .NET Framework as a package, unless its targeting pack is installed.
func (p *Project) IncludeTargetingPackReference() { p.changeReferences(p.referenceAssemblies) }

// ApplyImplicitVersions gives a version to the platform packages of .NET Core 1 and 2.
func (p *Project) ApplyImplicitVersions() { p.changeReferences(p.implicitVersions) }

// DropOverriddenPackages is CheckForImplicitPackageReferenceOverrides.
func (p *Project) DropOverriddenPackages() {
	p.changeReferences(func(r *references) { r.Packages = p.withoutOverridden(r.Packages) })
}

// ProcessFrameworkReferences adds the packs that the framework references, the runtimes and the ways to publish need.
func (p *Project) ProcessFrameworkReferences() {
	p.changeReferences(func(r *references) {
		r.Frameworks = p.withoutOverridden(r.Frameworks)
		for i, it := range r.Frameworks {
			if named(r.Frameworks[:i], it.Include) != nil {
				p.Fail(diag.Errorf(it.At, "NETSDK1087", "The project has the FrameworkReference %s twice. Remove one.", it.Include))
				return
			}
		}
		p.addPacks(r)
	})
}

func named(items []*eval.Item, id string) *eval.Item {
	for _, it := range items {
		if it.Is(id) {
			return it
		}
	}
	return nil
}

// CheckFramework fails for a TargetFramework that the SDK cannot build.
func (p *Project) CheckFramework() {
	alias, identifier := p.Get("TargetFramework"), p.Get("TargetFrameworkIdentifier")
	where := "TargetFramework"
	if !p.empty("TargetFrameworks") {
		where = "TargetFrameworks"
	}
	newest := "2.1"
	if identifier == netCore {
		newest = p.Get("NETCoreAppMaximumVersion")
	}
	switch {
	case strings.Contains(alias, ";"):
		p.fail(where, "NETSDK1046", "TargetFramework holds one framework. For %s, use TargetFrameworks.", alias)
	case identifier == "_" && alias == "":
		p.fail(where, "NETSDK1013", "The project has no TargetFramework. Add one, such as <TargetFramework>net%d.0</TargetFramework>.", p.sdk.Version.Major())
	case identifier == "_" || identifier == "Unsupported":
		p.fail(where, "NETSDK1013", "The framework %q is not known. Check its spelling, or set TargetFrameworkIdentifier and TargetFrameworkVersion.", alias)
	case (identifier == netCore || identifier == netStandard) && numbers(p.Get("TargetFrameworkVersion")).Compare(numbers(newest)) > 0:
		p.fail(where, "NETSDK1045", "SDK %s cannot target %s: the newest version that it knows is %s. Use a newer SDK, or an older framework.",
			p.sdk.Version.Original(), alias, newest)
	}
}

func (p *Project) aspNetCorePackage(r *references) {
	if it := named(r.Packages, aspNetCoreAll); it != nil && p.isCore(3, 0) {
		p.Fail(diag.Errorf(it.At, "NETSDK1079", "%s does not work from .NET Core 3.0 on. Use a FrameworkReference to %s.", aspNetCoreAll, aspNetCoreApp))
	}
	if named(r.Packages, aspNetCoreApp) == nil || !p.isCore(3, 0) {
		return
	}
	r.Packages = slices.DeleteFunc(slices.Clone(r.Packages), func(it *eval.Item) bool { return it.Is(aspNetCoreApp) })
	if named(r.Frameworks, aspNetCoreApp) == nil {
		r.Frameworks = append(r.Frameworks, eval.NewItem(aspNetCoreApp))
	}
}

func (p *Project) referenceAssemblies(r *references) {
	const id = "Microsoft.NETFramework.ReferenceAssemblies"
	if !p.Is("TargetFrameworkIdentifier", netFramework) || !p.on("AutomaticallyUseReferenceAssemblyPackages") || named(r.Packages, id) != nil {
		return
	}
	for _, root := range eval.SplitList(p.FrameworkRoot() + ";" + p.Get("TargetFrameworkFallbackSearchPaths")) {
		list := filepath.Join(eval.FullPath(p.Dir(), root), netFramework, p.Get("TargetFrameworkVersion"), "RedistList", "FrameworkList.xml")
		if p.Recorder().IsFile(list) {
			return
		}
	}
	p.addPackage(r, id, p.Get("MicrosoftNETFrameworkReferenceAssembliesLatestPackageVersion"))
}

// FrameworkRoot returns the folder of the installed reference assemblies of all .NET Frameworks, or "".
func (p *Project) FrameworkRoot() string {
	root := p.Get("TargetFrameworkRootPath")
	if root == "" && runtime.GOOS == "windows" {
		root = filepath.Join(p.Recorder().Getenv("ProgramFiles(x86)"), "Reference Assemblies", "Microsoft", "Framework")
	}
	return root
}

func (p *Project) addPackage(r *references, id, version string) {
	if named(r.Packages, id) == nil {
		r.Packages = append(r.Packages, p.Defined("PackageReference", implicit(id, "Version", version, "PrivateAssets", "All")))
	}
}

// withoutOverridden drops the implicit references that the project has too.
func (p *Project) withoutOverridden(items []*eval.Item) []*eval.Item {
	overridden := func(it *eval.Item) bool {
		return strings.EqualFold(p.Metadata(it, "IsImplicitlyDefined"), "true") &&
			slices.ContainsFunc(items, func(other *eval.Item) bool { return other != it && other.Is(it.Include) })
	}
	if !slices.ContainsFunc(items, overridden) {
		return items
	}
	return slices.DeleteFunc(slices.Clone(items), overridden)
}

func (p *Project) implicitVersions(r *references) {
	if p.isCore(3, 0) || !p.isCore(0, 0) {
		return
	}
	column := "DefaultVersion"
	if p.on("TargetLatestRuntimePatch") {
		column = "LatestVersion"
	}
	for _, row := range p.Items("ImplicitPackageReferenceVersion") {
		if p.Metadata(row, "TargetFrameworkVersion") != p.Get("_TargetFrameworkVersionWithoutV") {
			continue
		}
		r.Packages = changed(r.Packages, row.Include, func(it *eval.Item) *eval.Item {
			if p.Metadata(it, "Version") != "" {
				return it
			}
			return it.With("Version", p.Metadata(row, column), "IsImplicitlyDefined", "true")
		})
	}
}

// needsWebAssets reports whether the project serves Blazor's scripts, which are a package from .NET 10 on.
func (p *Project) needsWebAssets() bool {
	if !p.isCore(10, 0) || !p.empty("RequiresAspNetWebAssets") || p.family&(web|blazor) == 0 {
		return p.isCore(10, 0) && p.on("RequiresAspNetWebAssets")
	}
	return p.HasItemWithExtension("Content", ".razor")
}

// windowsPack returns the row of the Windows SDK's projection for the project's version of Windows, or nil.
func (p *Project) windowsPack() *eval.Item {
	if !p.isCore(5, 0) || !p.Is("TargetPlatformIdentifier", "Windows") {
		return nil
	}
	if p.on("UseWindowsSDKPreview") {
		p.needMSBuild(p.Where("UseWindowsSDKPreview"), "the property UseWindowsSDKPreview")
	}
	platform, target := numbers(p.Get("TargetPlatformVersion")), numbers(p.Get("TargetFrameworkVersion"))
	var newest, newestFrom string
	for _, row := range p.Items("WindowsSdkSupportedTargetPlatformVersion") {
		from := p.Metadata(row, "MinimumNETVersion")
		if numbers(row.Include) == platform && numbers(from).Compare(target) <= 0 && numbers(from).Compare(numbers(newestFrom)) >= 0 {
			newest, newestFrom = p.Metadata(row, "WindowsSdkPackageVersion"), from
		}
	}
	if v, least := numbers(newest), numbers(p.Get("WindowsSdkPackageMinimumRevision")).Major; newest != "" && v.Revision < least {
		v.Revision = least
		newest = v.String()
	}
	chosen := cmp.Or(p.Get("WindowsSdkPackageVersion"), newest)
	if chosen == "" {
		return nil
	}
	return eval.NewItem(windowsSDK, "TargetingPackName", windowsSDK, "TargetingPackVersion", chosen, "RuntimeFrameworkName", windowsSDK)
}
