package engine

import (
	"errors"
	"slices"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/packing/sdkstyle"
	restoring "github.com/nugettask/nugettask/internal/restoring/engine"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// evaluation is what a project's files say of its package. Of classic, described and needsMSBuild, at most one is set.
type evaluation struct {
	classic *project.Build

	described *sdkstyle.Package
	warnings  []*diag.Diagnostic // from evaluating the described project

	needsMSBuild *diag.Diagnostic // the reason
	globals      globalprops.Set  // to give to MSBuild

	usesAssets bool // the package depends on a restore
	stale      bool // the last restore is missing, or older than the project
}

// evaluate reads one project, and runs no program. Even with an error, its result says whether a restore is due.
func evaluate(reads *inputs.Recorder, describer *sdkstyle.Describer, path string, evaluator restoring.Evaluator) (evaluation, error) {
	p, err := describer.Builds.Evaluate(reads, path)
	if err != nil {
		return evaluation{}, err
	} else if p.Classic {
		return evaluation{classic: p}, nil
	}
	described, err := describer.Describe(p)
	e := evaluation{stale: described.Stale, usesAssets: described.Packable || err != nil}
	if err != nil || evaluator == restoring.MSBuild {
		reads.DropPending()
	}
	unknown, isUnknown := errors.AsType[*eval.Unknown](err)
	switch {
	case isUnknown:
		e.needsMSBuild = diag.Errorf(unknown.At, "", "Packing %s depends on %s, which only MSBuild can evaluate.", path, unknown.Construct)
	case evaluator == restoring.MSBuild:
		e.needsMSBuild = diag.Errorf(diag.In(path), "", "--evaluator=msbuild asks for MSBuild.")
	case err != nil:
		return e, err
	default:
		e.described, e.warnings = described, slices.Concat(describer.Builds.Warnings(), p.Warnings())
		return e, nil
	}
	e.usesAssets, e.globals = true, globalprops.Set{}
	for _, global := range p.Globals {
		e.globals.Put(global.Name, global.Value)
	}
	reads.LeaveToMSBuild(path)
	return e, nil
}
