package engine

import (
	"context"
	"maps"

	restoring "github.com/nugettask/nugettask/internal/restoring/engine"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/packagesdk"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
	"github.com/nugettask/nugettask/internal/msbuild/sdkmodel"
	"github.com/nugettask/nugettask/internal/packing/projectfiles"
	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// sdkProperties adds the properties that dotnet pack sets for its flags.
func (o *Options) sdkProperties(given globalprops.Set) globalprops.Set {
	set := map[string]string{
		"_IsPacking": "true", "NoBuild": "true", "PackageVersion": o.Version, "VersionSuffix": o.Suffix, "MinClientVersion": o.MinClientVersion,
		"DeterministicTimestamp": o.Timestamp, projectfiles.RangeProperty: string(o.ProjectRange),
	}
	for name, path := range map[string]string{"PackageOutputPath": o.OutputDir, "NuspecBasePath": o.BasePath} {
		if path != "" {
			set[name] = o.abs(path)
		}
	}
	for name, on := range map[string]bool{
		"IncludeSymbols": o.Symbols != NoSymbols, "IncludeSource": o.Source, "Serviceable": o.Serviceable, "IsTool": o.Tool,
		"NoPackageAnalysis": o.NoAnalysis, "NoDefaultExcludes": o.NoDefaultExcludes, "OutputFileNamesWithoutVersion": o.NoVersionInName,
		"InstallPackageToOutputPath": o.Install, projectfiles.BundleProperty: o.BundleProjects,
	} {
		if on {
			set[name] = "true"
		}
	}
	if o.Symbols == Snupkg {
		set["SymbolPackageFormat"] = string(Snupkg)
	}
	return with(given, set)
}

// with returns a copy of given that also has the values that are not empty.
func with(given globalprops.Set, values map[string]string) globalprops.Set {
	all := globalprops.Set{}
	maps.Copy(all, given)
	for name, value := range values {
		if value != "" {
			all.Put(name, propfunc.Escape(value))
		}
	}
	return all
}

// newBuilds prepares to evaluate projects with these global properties. ctx bounds the installing of their SDKs.
func (o *Options) newBuilds(ctx context.Context, globals globalprops.Set) *project.Builds {
	config := nugetconfig.NewLoader(o.Env)
	install := restoring.SDKInstaller(ctx, restoring.Options{Dir: o.Dir, Env: o.Env, Offline: o.Offline, Interactive: o.Interactive, Notify: o.Notify})
	return project.NewBuilds(project.Options{
		Dir: o.Dir, GlobalProperties: globals, Config: config,
		SDK: sdkmodel.Options{PackageSDKs: packagesdk.NewResolver(config, install), AcceptNewer: o.Evaluator == restoring.Native},
	})
}
