package sdkmodel

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
)

// importOtherSDK imports a file of an SDK that is not modelled. One from a package is read like the user's own files.
func (p *Project) importOtherSDK(sdk eval.SDKReference, file string) {
	resolver := p.sdk.options.PackageSDKs
	if resolver == nil || p.Recorder().IsDir(filepath.Join(p.sdk.Dir, "Sdks", sdk.Name, "Sdk")) {
		p.needMSBuild(sdk.At, "the SDK "+sdk.Name)
		return
	}
	ref := packagesdk.Reference{Name: sdk.Name, Version: sdk.Version, At: sdk.At, Project: p.Path(), AllowHTTP: !p.sdk.atLeast(9, 0)}
	if solution := p.Get("SolutionPath"); filepath.IsAbs(solution) {
		ref.Solution = solution
	}
	folder, warning, err := resolver.Resolve(p.Recorder(), ref)
	switch {
	case errors.Is(err, packagesdk.ErrNoVersion) && p.mayBeInstalled(sdk.Name):
		p.needMSBuild(sdk.At, "the SDK "+sdk.Name+" (no version is given for it, here or in global.json)")
	case err != nil:
		p.Fail(err)
	default:
		if warning != nil {
			p.Warn(warning)
		}
		p.ImportFrom(folder, file, sdk.At)
	}
}

// mayBeInstalled reports whether MSBuild might find an SDK without NuGet: in the .NET SDK, a workload, or a folder that a variable names.
func (p *Project) mayBeInstalled(sdk string) bool {
	return slices.ContainsFunc([]string{"Microsoft.", "FSharp.", "NuGet."}, func(owner string) bool { return ordinal.HasPrefixFold(sdk, owner) }) ||
		p.Recorder().Getenv("MSBuildSDKsPath") != "" || p.Recorder().Getenv("MSBUILDADDITIONALSDKRESOLVERSFOLDER") != ""
}
