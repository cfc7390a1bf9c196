// Package sdkstyle says what the package of an SDK-style project holds, as dotnet pack --no-build would.
//
// It follows NuGet's targets. The project as a whole gives the metadata and the content. It is evaluated again for each
// framework, which gives the built files. Its assets file gives the dependencies, and each referenced project its own version.
//
// Where that depends on a target of the user's or of a package, or on anything else that the SDK model lacks,
// the error is an *eval.Unknown. No value is ever guessed.
package sdkstyle

import (
	"cmp"
	"errors"
	"slices"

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

	references inputs.Shared[string, reference]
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
	shared *Describer
	outer  *project.Build
	assets *restored

	evaluations []*sdkmodel.Project
	assemblies  []assembly
	frameworks  []evaluatedTarget
}

type evaluatedTarget struct {
	project *sdkmodel.Project
	target  *target
}

// assembly is a built file, and the evaluation that knows its sources.
type assembly struct {
	path    string
	project *sdkmodel.Project
}

// Describe changes the evaluated project, which is of no further use.
// Its result is never nil, and says even after an error whether a restore is due.
func (s *Describer) Describe(p *project.Build) (*Package, error) {
	d := &description{Package: &Package{}, shared: s, outer: p, evaluations: []*sdkmodel.Project{p.Project}}
	if d.Packable = isPackable(p.Project); !d.Packable && p.Err() == nil {
		return d.Package, d.notPackable()
	}
	_, unknown := errors.AsType[*eval.Unknown](p.Err())
	d.Stale = p.Err() != nil && !unknown || d.isNewerThanAssets(p.Files()...)
	if p.Err() == nil {
		d.describe()
	}
	for _, e := range d.evaluations {
		if e.Err() != nil {
			return d.Package, e.Err()
		}
	}
	d.warnOfStaleInputs()
	return d.Package, nil
}

// warnOfStaleInputs comes last, because it reads items that the package does not depend on.
func (d *description) warnOfStaleInputs() {
	for _, f := range d.frameworks {
		if id := unrestoredPackage(f.project, f.target); id != "" {
			d.Stale = true
			d.Diagnostics = append(d.Diagnostics, diag.Warningf(diag.In(d.outer.Path()), "", "%s has not been restored, so the package takes no account of it; restore the project", id))
		}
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

func (d *description) describe() {
	p := d.outer
	d.checkOuterTargets()
	d.Settings = ReadSettings(p.Dir(), p.Final)
	if err := checkImports(p.Project); err != nil {
		d.Stale = true
		p.Fail(err)
	}
	if p.Err() != nil || d.NuspecFile != "" {
		return
	}
	if d.assets = d.readAssets(p); d.assets == nil {
		return
	}
	d.Diagnostics = append(d.Diagnostics, d.assets.log...)
	d.Manifest = d.metadata()
	var targets []*target
	for _, alias := range aliasesOf(p.Project) {
		t := d.assets.named(alias)
		if t == nil {
			d.Stale = true
			p.Fail(diag.Errorf(p.Where("TargetFrameworks"), "NETSDK1005", "the assets file has nothing for %s; restore the project again", alias))
			return
		}
		targets = append(targets, t)
		d.addFramework(t)
	}
	for _, t := range d.assets.targets {
		// NuGet lists the dependencies of all that was restored, even if fewer frameworks are packed.
		if !slices.Contains(targets, t) && !isTrue(p.Final(projectfiles.BundleProperty)) {
			d.addDependencies(t, false)
		}
	}
	d.orderGroups()
	d.addContent(targets)
}

func aliasesOf(p *sdkmodel.Project) []string {
	if only, _ := p.Global("TargetFramework"); only != "" {
		return []string{only}
	}
	return distinct(cmp.Or(p.Final("TargetFrameworks"), p.Get("TargetFramework")))
}

func (d *description) addFramework(t *target) {
	inner := d.forFramework(d.outer, t)
	if inner.Err() != nil {
		return
	}
	d.frameworks = append(d.frameworks, evaluatedTarget{inner, t})
	d.addOutput(inner, t)
	d.addFrameworkAssemblies(inner, t)
	d.addDependencies(t, isTrue(inner.Get("SuppressDependenciesWhenPacking")))
}

func (d *description) forFramework(p *project.Build, t *target) *sdkmodel.Project {
	inner := p.ForFramework(t.alias)
	if d.evaluations = append(d.evaluations, inner); inner.Err() == nil {
		d.checkInnerTargets(inner)
	}
	return inner
}

func (d *description) readAssets(p *project.Build) *restored {
	p.Get("RestoreOutputPath")
	assets, err := readAssets(d.outer.Recorder(), assetsPath(p.Project), p.Path())
	if err != nil {
		d.Stale = true
		d.outer.Fail(err)
	}
	return assets
}
