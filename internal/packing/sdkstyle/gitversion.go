package sdkstyle

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/packing/minver"
	"github.com/nugettask/nugettask/internal/packing/nerdbank"
)

// gitVersions has the Go counterparts of the targets of MinVer and Nerdbank.GitVersioning, whose real tasks need .NET.
// Its zero value is ready, and the projects of a run share it.
type gitVersions struct {
	minVer   minver.Calculator
	nerdbank nerdbank.Calculator
}

// setCounterparts must be called before the build runs.
func (g *gitVersions) setCounterparts(e *eval.Evaluation, b *eval.Build) {
	if t, ok := targetOfPackage(e, b, "MinVer", "MinVer"); ok {
		b.SetCounterpart("MinVer", func() { t.runMinVer(&g.minVer) })
	}
	if t, ok := targetOfPackage(e, b, "GetBuildVersion", "Nerdbank.GitVersioning"); ok {
		t.setNerdbankCounterparts(b, &g.nerdbank)
	}
}

// packageTarget is a target that a package brings to a project.
type packageTarget struct {
	*eval.Evaluation
	file    string
	id      string
	version version.Version
}

// targetOfPackage goes by the path ID/VERSION/build/ID.targets. A user's own target of the same name is not the package's.
func targetOfPackage(e *eval.Evaluation, b *eval.Build, target, id string) (packageTarget, bool) {
	file := b.DefinedIn(target)
	folder := filepath.Dir(filepath.Dir(file))
	v, err := version.Parse(filepath.Base(folder))
	return packageTarget{e, file, id, v}, err == nil && strings.EqualFold(filepath.Base(filepath.Dir(folder)), id)
}

func (t packageTarget) needsMSBuild(because string) {
	t.Fail(&eval.Unknown{At: diag.In(t.Path()), Construct: fmt.Sprintf("the version from %s %s (%s)", t.id, t.version, because)})
}

// succeeded fails the evaluation if there is an error.
func (t packageTarget) succeeded(err error) bool {
	if reason, ok := errors.AsType[gitrepo.UnsupportedError](err); ok {
		t.needsMSBuild(string(reason))
	} else if err != nil {
		t.Fail(diag.Errorf(diag.In(t.Path()), "", "%s cannot give a version: %w.", t.id, err))
	}
	return t.Err() == nil
}

func (t packageTarget) setAll(properties map[string]string) {
	for name, text := range properties {
		t.SetText(name, text)
	}
}
