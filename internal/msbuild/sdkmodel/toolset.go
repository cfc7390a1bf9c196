package sdkmodel

import (
	"path/filepath"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

// family is a set of the SDKs that build on Microsoft.NET.Sdk.
type family uint8

const (
	razor family = 1 << iota
	web
	worker
	blazor
	windowsDesktop
)

func familyOf(sdk string) (f family, modelled bool) {
	switch strings.ToLower(sdk) {
	case "microsoft.net.sdk":
		return 0, true
	case "microsoft.net.sdk.windowsdesktop":
		return windowsDesktop, true
	case "microsoft.net.sdk.razor":
		return razor, true
	case "microsoft.net.sdk.web":
		return razor | web, true
	case "microsoft.net.sdk.worker":
		return worker, true
	case "microsoft.net.sdk.blazorwebassembly":
		return razor | blazor, true
	}
	return 0, false
}

// toolset is the side of a Project that the evaluator calls.
type toolset Project

func (t *toolset) Start(e *eval.Evaluation) {
	p := (*Project)(t)
	p.Evaluation = e
	if why := p.sdk.whyNotModelled(); why != "" {
		p.needMSBuild(diag.In(p.Path()), "the .NET SDK "+p.sdk.Version.Original()+" ("+why+")")
	}
	if ordinal.HasSuffixFold(p.Path(), ".vcxproj") {
		p.needMSBuild(diag.In(p.Path()), "the files of C++ projects")
	}
	p.Activate(facts().start)
	for _, property := range p.sdk.startup {
		if property.Value != "" {
			p.SetValue(property.Name, eval.Value{Text: property.Value})
		}
	}
	p.Default("VisualStudioVersion", "$(MSBuildAssemblyVersion)")
	if runtime.GOOS != "windows" {
		p.Default("OS", "Unix")
	}
}

func (t *toolset) ImportSDK(sdk eval.SDKReference, file string) {
	p := (*Project)(t)
	f, modelled := familyOf(sdk.Name)
	switch {
	case strings.EqualFold(sdk.Name, "Microsoft.Docker.Sdk"):
		p.hasNuGetTargets = true // It comes with the SDK, so that a solution with a Compose project restores. It has no packages.
		p.DefineToolsetTargets(eval.CommonTargets)
	case !modelled:
		p.importOtherSDK(sdk, file)
	case strings.EqualFold(file, "Sdk.props"):
		p.sdkProps(f)
	case strings.EqualFold(file, "Sdk.targets"):
		p.sdkTargets()
	default:
		p.needMSBuild(sdk.At, "the file "+file+" of the SDK "+sdk.Name)
	}
}

// modelledFile returns what importing a file of the SDK's folder does, or nil.
func (p *Project) modelledFile(path string) func() {
	if !p.inSDK(path) {
		return nil
	}
	switch relative := filepath.ToSlash(path[len(p.sdk.Dir)+1:]); strings.ToLower(relative) {
	case "current/microsoft.common.props":
		return p.commonProps
	case "microsoft.csharp.targets":
		return func() { p.languageTargets(csharp) }
	case "microsoft.visualbasic.targets":
		return func() { p.languageTargets(visualBasic) }
	case "microsoft.common.targets":
		return func() { p.languageTargets(language{}) }
	case "microsoft.managed.targets", "microsoft.managed.before.targets", "microsoft.managed.after.targets":
		return func() {} // SDKs for projects without a language import them. They serve graph builds.
	case "sdks/microsoft.net.sdk/sdk/sdk.props":
		return func() { p.sdkProps(0) }
	case "sdks/microsoft.net.sdk/sdk/useartifactsoutputpath.props":
		return p.earlyArtifactsPath
	case "sdks/microsoft.net.sdk/sdk/sdk.targets":
		return p.sdkTargets
	}
	return nil
}

func (p *Project) inSDK(path string) bool {
	dir := p.sdk.Dir
	return len(path) > len(dir) && path[len(dir)] == filepath.Separator && ordinal.HasPrefixFold(path, dir)
}

func (t *toolset) Has(path string) bool { return (*Project)(t).modelledFile(path) != nil }

func (t *toolset) Import(path string, at diag.Position) bool {
	p := (*Project)(t)
	if do := p.modelledFile(path); do != nil {
		do()
		return true
	}
	if !p.inSDK(path) {
		return false
	}
	// Files that only Visual Studio has are missing for dotnet too. Those of UWP and Xamarin decide the framework, though.
	relative := strings.ToLower(filepath.ToSlash(path[len(p.sdk.Dir):]))
	if p.Recorder().IsFile(path) || strings.Contains(relative, "/windowsxaml/") || strings.Contains(relative, "/xamarin/") ||
		strings.Contains(relative, "/portable/") {
		p.needMSBuild(at, "the import of "+filepath.Base(path))
		return true
	}
	return false
}
