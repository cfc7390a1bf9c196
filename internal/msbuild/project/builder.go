package project

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/msbuild/solution"
	"github.com/nugettask/nugettask/internal/nuget/dgspec"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// builder makes the spec of one project.
type builder struct {
	loader   *Loader
	sdk      *sdkmodel.SDK
	rec      *inputs.Recorder
	result   *Result
	globals  []eval.Property
	solution *solution.Mapping // nil for a project on its own
	inFull   bool              // see sdkmodel.SDK.EvaluateInFull

	evaluations    []*sdkmodel.Project
	outer          *instance
	hasInnerBuilds bool
	inner          []*instance // one for each framework; the outer one itself if the project has no TargetFrameworks

	spec            *dgspec.Project
	additional      additionalSettings
	prunesByDefault bool
	invalid         error
}

func (b *builder) evaluate(path string, globals []eval.Property) *instance {
	var p *sdkmodel.Project
	if b.inFull {
		p = b.sdk.EvaluateInFull(b.rec, path, globals)
	} else {
		p = b.sdk.Evaluate(b.rec, path, globals)
	}
	b.evaluations = append(b.evaluations, p)
	if p.Err() != nil || !p.Restorable() {
		return &instance{Project: p, b: b}
	}
	return b.startBuild(p)
}

// startInnerBuilds evaluates the project for each of its TargetFrameworks.
func (i *instance) startInnerBuilds() {
	b := i.b
	if !i.isOuter() || b.inner != nil {
		return
	}
	aliases := eval.SplitList(i.Final("TargetFrameworks"))
	for n, alias := range aliases {
		if slices.ContainsFunc(aliases[:n], func(other string) bool { return strings.EqualFold(other, alias) }) {
			continue
		}
		inner := b.evaluate(i.Path(), withFramework(b.globals, alias))
		if inner.build == nil {
			i.Fail(cmp.Or[error](inner.Err(), &eval.Unknown{At: diag.In(i.Path()), Construct: "a build for " + alias + " without NuGet's targets"}))
			return
		}
		b.inner = append(b.inner, inner)
	}
}

func (b *builder) failed() bool {
	return slices.ContainsFunc(b.evaluations, func(p *sdkmodel.Project) bool { return p.Err() != nil })
}

// reject records the first thing that NuGet cannot make a spec of.
func (b *builder) reject(at diag.Position, format string, args ...any) {
	if b.invalid == nil {
		at.File = cmp.Or(at.File, b.outer.Path())
		b.invalid = diag.Errorf(at, "NU1105", format, args...)
	}
}

func (b *builder) finish() (*Result, error) {
	var failure error
	for _, p := range b.evaluations {
		b.result.Diagnostics = diag.Distinct(append(b.result.Diagnostics, p.Warnings()...))
		if unknown, ok := errors.AsType[*eval.Unknown](p.Err()); ok {
			return &Result{}, &NeedsMSBuild{Project: p.Path(), Position: unknown.At, Construct: unknown.Construct}
		}
		failure = cmp.Or(failure, p.Err())
	}
	if failure != nil {
		return b.result, failure
	}
	b.result.Spec = b.spec
	return b.result, b.invalid
}
