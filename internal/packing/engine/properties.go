package engine

import (
	"maps"

	"github.com/nugettask/nugettask/internal/msbuild/globalprops"
	"github.com/nugettask/nugettask/internal/msbuild/project"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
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

// newBuilds prepares to evaluate projects with these global properties.
func (o *Options) newBuilds(globals globalprops.Set) *project.Builds {
	return project.NewBuilds(project.Options{Dir: o.Dir, GlobalProperties: globals, Config: nugetconfig.NewLoader(o.Env)})
}
