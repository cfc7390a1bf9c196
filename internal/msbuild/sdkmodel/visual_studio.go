package sdkmodel

import (
	"runtime"

	"github.com/nugettask/nugettask/internal/nuget/dgspec"
)

// visualStudioRuntimes is the part of Microsoft.NuGet.targets that restore sees. Only Visual Studio's MSBuild has that file,
// and its build of a classic project fails unless the assets file has these runtimes.
func (p *Project) visualStudioRuntimes() {
	if runtime.GOOS != "windows" || p.hasSDKTargets {
		return
	}
	const from = "SkipImportNuGetBuildTargets BaseNuGetRuntimeIdentifier NuGetRuntimeIdentifier CopyNuGetImplementations " +
		"RuntimeIdentifier RuntimeIdentifiers TargetFrameworkIdentifier OutputType AppxPackage"
	p.derive(from, "RuntimeIdentifiers", func() {
		if p.on("SkipImportNuGetBuildTargets") {
			return
		}
		if !p.empty("BaseNuGetRuntimeIdentifier") {
			p.Set("RuntimeIdentifier", "$(BaseNuGetRuntimeIdentifier)")
		}
		isLibrary := p.Is("OutputType", "library") || p.Is("OutputType", "winmdobj")
		if !isLibrary || p.on("AppxPackage") || p.Is("TargetFrameworkIdentifier", netFramework) {
			p.Default("CopyNuGetImplementations", "true")
		}
		if p.empty("RuntimeIdentifier") && (p.on("CopyNuGetImplementations") || !p.empty("NuGetRuntimeIdentifier")) {
			p.Default("RuntimeIdentifiers", dgspec.VisualStudioRuntimes)
		}
	})
}
