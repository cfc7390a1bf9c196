package project

import (
	"errors"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/xmlfile"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Builds evaluates projects as their builds see them, without the properties of a restore. It is safe for concurrent use.
type Builds struct{ loader *Loader }

// NewBuilds returns an evaluator for one run. Its projects share the SDK and the files that they import.
func NewBuilds(options Options) *Builds { return &Builds{newLoader(options, nil)} }

// Build is an evaluated project. Its Err says whether the evaluation came to its end.
type Build struct {
	*sdkmodel.Project
	// Classic says that the project names no SDK.
	Classic bool
	// Globals are its global properties, with the configuration that a solution gives it.
	Globals []eval.Property

	sdk *sdkmodel.SDK
}

// Evaluate evaluates the project at an absolute path. A classic project may lack imports, such as those of Visual Studio.
func (b *Builds) Evaluate(rec *inputs.Recorder, path string) (*Build, error) {
	found, globals, err := b.loader.prepare(path, rec)
	if err != nil {
		return nil, err
	}
	p := &Build{Project: found.EvaluateBuild(rec, path, globals, false), Globals: globals, sdk: found}
	p.Classic = !p.UsesSDK() && (p.Err() == nil || !namesSDK(rec, path))
	if missing, ok := errors.AsType[*diag.Diagnostic](p.Err()); ok && p.Classic && missing.Code == "MSB4019" {
		p.Project = found.EvaluateBuild(rec, path, globals, true)
		p.Warn(diag.Warningf(missing.Position, "", "%s The project is read without it.", missing.Message))
	}
	return p, nil
}

// ForFramework evaluates the project again, for one of its frameworks.
func (p *Build) ForFramework(alias string) *sdkmodel.Project {
	return p.sdk.EvaluateBuild(p.Recorder(), p.Path(), withFramework(p.Globals, alias), false)
}

func namesSDK(rec *inputs.Recorder, path string) bool {
	data, _ := rec.ReadFile(path)
	root, err := xmlfile.Parse(path, data)
	return err == nil && (root.Attr("Sdk") != "" ||
		slices.ContainsFunc(root.Children, func(e *xmlfile.Element) bool { return e.Name == "Sdk" || e.Attr("Sdk") != "" }))
}

// Warnings returns those that concern the whole run, such as that the SDK is newer than the model. Call it after evaluating.
func (b *Builds) Warnings() []*diag.Diagnostic {
	return slices.DeleteFunc(slices.Clone(b.loader.Notices()), func(d *diag.Diagnostic) bool { return d.Severity != diag.Warning })
}
