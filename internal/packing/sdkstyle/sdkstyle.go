// Package sdkstyle says what the package of an SDK-style project holds, as dotnet pack --no-build would.
//
// It runs NuGet's targets in Go, and those of the user and of packages among them. The project as a whole gives the metadata and the content. It is evaluated again for each
// framework, which gives the built files. Its assets file gives the dependencies, and each referenced project its own version.
//
// Where that depends on a task that we lack, or on anything else that the SDK model lacks,
// the error is an *eval.Unknown. No value is ever guessed.
package sdkstyle

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/nugettask/nugettask/internal/nuget/framework"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/nuspec"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Describer holds what the projects of one run share. It is safe for concurrent use.
type Describer struct {
	Builds *project.Builds

	references  inputs.Shared[string, reference]
	gitVersions gitVersions
	makeTargets sync.Once
	targets     *eval.TargetTable[*instance]
}

// Package is what a project asks for.
type Package struct {
	// Packable is false if the project makes no package. Only Diagnostics is filled in then.
	Packable bool
	// Stale says that the assets file is absent, or older than a file that it is made from.
	Stale bool
	Settings

	// Manifest is nil if Settings name a manifest file.
	Manifest           *nuspec.Manifest
	Files, SymbolFiles []nuspec.ChosenFile
	Diagnostics        []*diag.Diagnostic
}

// description is the work on one Package.
type description struct {
	*Package
	shared     *Describer
	outer      *project.Build
	outerBuild *instance
	assets     *restored
	// onlySettings leaves out the work of the inner builds, of referenced projects and of GenerateNuspec.
	onlySettings bool

	assemblies []assembly
	frameworks []*innerBuild
}

// assembly is a built file, and the evaluation that knows its sources.
type assembly struct {
	path    string
	project *sdkmodel.Project
}

// Describe changes the evaluated project, which is of no further use.
// Its result is never nil, and says even after an error whether a restore is due.
func (s *Describer) Describe(p *project.Build) (*Package, error) {
	d := &description{Package: &Package{}, shared: s, outer: p}
	if p.Peek("IsPackable") != (eval.Value{Text: "true"}) && !s.isPackable(p.Project) && p.Err() == nil {
		return d.Package, d.notPackable()
	}
	_, unknown := errors.AsType[*eval.Unknown](p.Err())
	d.Stale = p.Err() != nil && !unknown || d.isNewerThanAssets(p.Files()...)
	if p.Err() != nil {
		return d.Package, p.Err()
	}
	if err := checkImports(p.Project); err != nil {
		d.Stale = true
		return d.Package, err
	}
	if d.runPack(); p.Err() != nil {
		return d.Package, p.Err()
	} else if !d.Packable {
		return d.Package, d.notPackable()
	}
	d.warnOfStaleInputs()
	return d.Package, nil
}

// warnOfStaleInputs comes last, because it reads items that the package does not depend on.
func (d *description) warnOfStaleInputs() {
	for _, f := range d.frameworks {
		if d.assets == nil || d.assets.named(f.alias) == nil {
			continue
		}
		if id := unrestoredPackage(f.Project, d.assets.named(f.alias)); id != "" {
			d.Stale = true
			d.Diagnostics = append(d.Diagnostics, diag.Warningf(diag.In(d.outer.Path()), "", "%s has not been restored, so the package takes no account of it; restore the project", id))
		}
	}
	if d.NuspecFile != "" {
		return
	}
	for _, a := range d.assemblies {
		if warning := projectfiles.Outdated(a.project.Evaluation, a.path); warning != nil {
			d.Diagnostics = append(d.Diagnostics, warning)
			break
		}
	}
}

func (d *description) notPackable() error {
	if p := d.outer; p.Is("WarnOnPackingNonPackableProject", "true") {
		d.Diagnostics = append(d.Diagnostics, diag.Warningf(p.Where("IsPackable"), "", "the project is not packed; to pack it, set IsPackable to true"))
	}
	return d.outer.Err()
}

// generateNuspec reads what the targets before it have left in the outer build.
func (d *description) generateNuspec() {
	p := d.outer
	d.Packable = true
	if p.Peek("EnablePackageValidation").Text == "true" {
		d.Diagnostics = append(d.Diagnostics, diag.Infof(p.Where("EnablePackageValidation"), "Package validation is not run; only dotnet pack has it."))
	}
	setToolPackageType(p.Project)
	needMSBuildIfOn(p.Project, "IsFSharpDesignTimeProvider")
	if !p.Is("ContinuePackingAfterGeneratingNuspec", "true") {
		p.Fail(&eval.Unknown{At: p.Where("ContinuePackingAfterGeneratingNuspec"), Construct: "a pack that ends after the manifest"})
	}
	d.Settings = ReadSettings(p.Dir(), p.Final, p.FinalList)
	d.OutputDir = p.Final("PackageOutputAbsolutePath") // A change to PackageOutputPath may have come too late.
	if p.Err() != nil || d.NuspecFile != "" || d.ownAssets() == nil {
		return
	}
	d.Diagnostics = append(d.Diagnostics, d.assets.log...)
	d.Manifest = d.metadata()
	var targets []*target
	for _, it := range p.Items("_TargetFrameworks") {
		t := d.assets.named(it.Include)
		if t == nil {
			d.Stale = true
			p.Fail(diag.Errorf(p.Where("TargetFrameworks"), "NETSDK1005", "the assets file has nothing for %s; restore the project again", it.Include))
			return
		}
		targets = append(targets, t)
	}
	d.addOutput(p.Project, slices.Concat(p.Items("_BuildOutputInPackage"), p.Items("_TargetPathsToSymbols")), nil)
	d.addSources(p.Project, p.Items("_SourceFiles"))
	d.addFrameworkAssemblies(p.Project, p.Items("_FrameworkAssemblyReferences"), nil)
	suppressed := p.Items("_FrameworksWithSuppressedDependencies")
	for _, t := range d.assets.targets {
		// NuGet lists the dependencies of all that was restored, even if fewer frameworks are packed.
		if slices.Contains(targets, t) || !isTrue(p.Final(projectfiles.BundleProperty)) {
			d.addDependencies(t, slices.ContainsFunc(suppressed, func(it *eval.Item) bool { return it.Is(t.alias) }))
		}
	}
	d.orderGroups()
	d.addContent(targets)
}

// frameworkOf returns the framework that an item of p names, or else that of bundledFor if it is not nil.
func (d *description) frameworkOf(p *sdkmodel.Project, it *eval.Item, bundledFor *target) framework.Framework {
	name := p.Metadata(it, "TargetFramework")
	if t := cmp.Or(bundledFor, d.assets.named(name)); t != nil {
		return t.framework
	}
	f := framework.Parse(name)
	if name == "" || !f.IsSpecific() {
		p.Fail(diag.Errorf(cmp.Or(it.At, diag.In(p.Path())), "NU5027", "%s needs a framework as its metadata TargetFramework, not '%s'", it.Include, name))
	}
	return f
}

// ownAssets is nil after a failure.
func (d *description) ownAssets() *restored {
	if d.assets == nil {
		d.assets = d.readAssets(d.outer)
	}
	return d.assets
}

func (d *description) readAssets(p *project.Build) *restored {
	p.Get("RestoreOutputPath") // It fails the evaluation if the folder is unknown, which assetsPath would pass over.
	assets, err := readAssets(d.outer.Recorder(), assetsPath(p.Project), p.Path())
	if err != nil {
		d.Stale = true
		d.outer.Fail(err)
	}
	return assets
}
