package sdkstyle

import (
	"strings"

	"github.com/nugettask/nugettask/internal/msbuild/eval"
	"github.com/nugettask/nugettask/internal/msbuild/project"
)

// Settings are the properties that say how a package is written, not what it holds. Paths are absolute.
type Settings struct {
	OutputDir        string
	Symbols, Source  bool
	SymbolFormat     string
	Serviceable      bool
	MinClientVersion string
	Timestamp        string

	NoAnalysis, NoDefaultExcludes, NoVersionInName, Install bool

	NuspecFile, NuspecBasePath string
	NuspecProperties           []string // NAME=value
	// Warnings holds NoWarn and the properties that turn warnings into errors, by name.
	Warnings map[string]string
}

// ReadSettings reads them from the properties of a project in dir.
func ReadSettings(dir string, get func(property string) string, list func(property string) []string) Settings {
	path := func(property string) string {
		if text := get(property); text != "" {
			return eval.FullPath(dir, text)
		}
		return ""
	}
	on := func(property string) bool { return isTrue(get(property)) }
	s := Settings{
		OutputDir: path("PackageOutputPath"), Symbols: on("IncludeSymbols"), Source: on("IncludeSource"),
		SymbolFormat: strings.ToLower(get("SymbolPackageFormat")), Serviceable: on("Serviceable"),
		MinClientVersion: get("MinClientVersion"), Timestamp: get("DeterministicTimestamp"),
		NoAnalysis: on("NoPackageAnalysis"), NoDefaultExcludes: on("NoDefaultExcludes"),
		NoVersionInName: on("OutputFileNamesWithoutVersion"), Install: on("InstallPackageToOutputPath"),
		NuspecFile: path("NuspecFile"), NuspecBasePath: path("NuspecBasePath"), NuspecProperties: list("NuspecProperties"),
		Warnings: map[string]string{},
	}
	s.Symbols = s.Symbols || s.Source && s.NuspecFile == ""
	for _, name := range [...]string{"NoWarn", "WarningsAsErrors", "WarningsNotAsErrors", "TreatWarningsAsErrors"} {
		s.Warnings[name] = get(name)
	}
	return s
}

// SettingNames lists the properties that ReadSettings asks for.
func SettingNames() (names []string) {
	get := func(property string) string {
		names = append(names, property)
		return ""
	}
	ReadSettings("", get, func(property string) []string { return eval.SplitList(get(property)) })
	return names
}

// ReadExcludesAndServiceable gives the two settings that a manifest of GenerateNuspec lacks.
// It changes the evaluated project, which is of no further use.
func ReadExcludesAndServiceable(p *project.Build) (noDefaultExcludes, serviceable bool, err error) {
	if p.Err() == nil {
		(&description{Package: &Package{}, shared: &Describer{}, outer: p, onlySettings: true}).runPack()
	}
	return isTrue(p.Final("NoDefaultExcludes")), isTrue(p.Final("Serviceable")), p.Err()
}
