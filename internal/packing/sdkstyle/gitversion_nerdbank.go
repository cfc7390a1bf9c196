package sdkstyle

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/packing/nerdbank"
)

// setNerdbankCounterparts works the versions out where the real targets do, in a dependency of GetBuildVersion.
// A hook before GetBuildVersion therefore comes too late to change them.
func (t packageTarget) setNerdbankCounterparts(b *eval.Build, calculator *nerdbank.Calculator) {
	var result nerdbank.Result
	calculate := sync.OnceFunc(func() {
		if settings := t.nerdbankSettings(); t.Err() == nil {
			var err error
			result, err = calculator.Calculate(t.Recorder(), settings)
			t.succeeded(err)
		}
	})
	b.Private = append(slices.Clip(b.Private), "nbgv_propertyitems", "cloudbuildversionvars")
	b.SetCounterpart("InvokeGetBuildVersionTask", calculate)
	b.SetCounterpart("GetBuildVersion", func() {
		if calculate(); t.Err() != nil {
			return
		}
		t.setAll(result.Properties)
		t.SetText("CloudBuildNumber", cmp.Or(t.Get("CloudBuildNumber"), result.CloudBuildNumber))
		if result.TakesNumber && t.Get("CloudBuildNumber") != "" {
			t.needsMSBuild("it passes a build number to the build service")
		}
		if result.OnBuildService && !t.Is("NBGV_SetCloudBuildVersionVars", "false") {
			t.leaveVariablesToTheCompileStep()
		}
	})
	b.SetCounterpart("SetCloudBuildNumberWithVersion", func() {
		if result.TakesNumber {
			t.needsMSBuild("it passes a build number to the build service")
		}
	})
}

// leaveVariablesToTheCompileStep is for the three that the real package sets by default, in dotnet build as in dotnet pack.
func (t packageTarget) leaveVariablesToTheCompileStep() {
	names := []string{"GitBuildVersion", "GitBuildVersionSimple", "GitAssemblyInformationalVersion"}
	t.Warn(diag.Infof(diag.In(t.file), "%s are passed to the build service by dotnet build, and not by this pack", strings.Join(names, ", ")))
	for _, name := range names {
		t.SetValue(name, eval.Value{Unknown: &eval.Unknown{At: diag.In(t.file), Construct: "the build service's variable " + name}})
	}
}

func (t packageTarget) nerdbankSettings() nerdbank.Settings {
	if v := t.version; v.Major() != 3 || v.Minor() < 6 || v.Minor() > 10 || v.IsPrerelease() {
		t.needsMSBuild("only the stable versions 3.6 to 3.10 are built in")
	}
	setting := t.Get
	if t.Is("NBGV_CacheMode", "MSBuildTargetCaching") {
		setting = t.settingsOfInnerProject()
	}
	folder := cmp.Or(setting("GitVersionBaseDirectory"), t.Dir())
	if root, below := setting("GitRepoRoot"), setting("ProjectPathRelativeToGitRepoRoot"); root != "" && below != "" {
		folder = root + "/" + below
	}
	if !filepath.IsAbs(folder) {
		t.needsMSBuild("the folder " + folder + " is relative, and the package does not take it from the project's")
	}
	return nerdbank.Settings{
		Package: t.version, Folder: eval.FullPath(t.Dir(), folder),
		PublicRelease: setting("PublicRelease"), OverrideBuildNumberOffset: setting("OverrideBuildNumberOffset"), GitEngine: setting("NBGV_GitEngine"),
		BuildMetadata: t.identifiers("BuildMetadata"), PrereleaseIdentifier: t.identifiers("PrereleaseIdentifier"),
	}
}

// settingsOfInnerProject follows the package's default mode, in which a project of its own works the versions out.
// That sees global properties, the environment, and what was set when the package's targets were imported:
// not what Directory.Build.targets or a target sets.
func (t packageTarget) settingsOfInnerProject() func(name string) string {
	passed := eval.SplitList(t.Get("NBGV_InnerGlobalProperties"))
	setting := func(name string) string {
		for _, pair := range slices.Backward(passed) {
			if key, text, _ := strings.Cut(pair, "="); strings.EqualFold(key, name) {
				return text
			}
		}
		text, _ := t.Recorder().GetenvFold(name)
		return text
	}
	if setting("NBGV_PrivateP2PAuxTargets") != "" || filepath.Base(t.Get("NBGV_CachingProjectReference")) != "PrivateP2PCaching.proj" {
		t.needsMSBuild("NBGV_PrivateP2PAuxTargets or NBGV_CachingProjectReference is set")
	}
	itemTypes := []string{"BuildMetadata"}
	if t.version.Minor() >= 8 {
		itemTypes = append(itemTypes, "PrereleaseIdentifier")
	}
	for _, itemType := range itemTypes {
		if !slices.Equal(t.identifiers(itemType), t.identifiers("_"+itemType+"Snapped")) {
			t.needsMSBuild(itemType + " items change after the package's targets are imported")
		}
	}
	return setting
}

func (t packageTarget) identifiers(itemType string) (all []string) {
	for _, item := range t.Items(itemType) {
		all = append(all, strings.Split(item.Include, ",")...)
	}
	return all
}
