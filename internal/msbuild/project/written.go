package project

import (
	"cmp"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// WrittenVersion is the version of a package that a user's file gives a project for one framework.
type WrittenVersion struct {
	ID        string
	Value     string // as evaluated
	Framework framework.Framework
	// Position is the attribute or element that has the version, perhaps by way of a property.
	Position diag.Position
	// Unreferenced marks a central version that the project has no reference to.
	Unreferenced bool
	// Property returns a property's value and the place that last set it, which has no line if no file did.
	Property func(name string) (string, diag.Position)
}

// WrittenVersions lists where the versions of a project's references are written. Those that the SDK gives are left out.
// The user's targets are ignored, since one that adds packages changes nothing about those that are written.
func (l *Loader) WrittenVersions(path string, rec *inputs.Recorder) (all []WrittenVersion, err error) {
	err = l.eachFramework(path, rec, func(p *sdkmodel.Project) { all = append(all, writtenVersions(p)...) })
	return all, err
}

// eachFramework evaluates a project for each of its frameworks, and runs no target.
func (l *Loader) eachFramework(path string, rec *inputs.Recorder, visit func(*sdkmodel.Project)) error {
	found, globals, err := l.prepare(path, rec)
	if err != nil {
		return err
	}
	outer := found.EvaluateInFull(rec, path, globals)
	aliases := eval.SplitList(outer.Final("TargetFrameworks"))
	if only, _ := outer.Global("TargetFramework"); only != "" || len(aliases) == 0 {
		visit(outer)
		return outer.Err()
	}
	for _, alias := range aliases {
		inner := found.EvaluateInFull(rec, path, withFramework(globals, alias))
		visit(inner)
		err = cmp.Or(err, inner.Err())
	}
	return err
}

func writtenVersions(p *sdkmodel.Project) (written []WrittenVersion) {
	target := framework.FromComponents(p.Final("TargetFrameworkMoniker"), p.Final("TargetPlatformMoniker"))
	property := func(name string) (string, diag.Position) { return p.Peek(name).Text, p.Where(name) }
	add := func(it *eval.Item, key string, unreferenced bool) bool {
		value := p.Metadata(it, key)
		if at := it.Where(key); value != "" && at.Line > 0 {
			written = append(written, WrittenVersion{it.Include, value, target, at, unreferenced, property})
		}
		return value != ""
	}
	var central []*eval.Item
	if isTrue(p.Final("_CentralPackageVersionsEnabled")) {
		central = p.Items("PackageVersion")
	}
	referenced := map[*eval.Item]bool{}
	for _, it := range p.Items("PackageReference") {
		if !add(it, "VersionOverride", false) && !add(it, "Version", false) {
			for _, row := range central {
				referenced[row] = referenced[row] || row.Is(it.Include)
			}
		}
	}
	for _, row := range central {
		add(row, "Version", !referenced[row])
	}
	return written
}
