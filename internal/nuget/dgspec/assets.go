package dgspec

import "strings"

// Assets is a set of kinds of a package's assets, as IncludeAssets and PrivateAssets name them.
type Assets uint8

// The kinds, in the order in which NuGet spells them.
const (
	Runtime Assets = 1 << iota
	Compile
	Build
	Native
	ContentFiles
	Analyzers
	BuildTransitive

	AllAssets = BuildTransitive<<1 - 1
	// DefaultPrivate is what does not flow to the projects that use this one.
	DefaultPrivate = Build | ContentFiles | Analyzers
)

var assetNames = [...]string{"Runtime", "Compile", "Build", "Native", "ContentFiles", "Analyzers", "BuildTransitive"}

// AssetsOf returns the set with these names. As in NuGet, an unknown name is ignored, and BuildTransitive brings Build.
func AssetsOf(names []string) Assets {
	var set Assets
	for _, name := range names {
		switch kind := assetNamed(name); kind {
		case BuildTransitive:
			set |= Build | BuildTransitive
		default:
			set |= kind
		}
	}
	return set
}

// ParseAssets reads MSBuild metadata: names between semicolons. With no name at all it returns fallback.
func ParseAssets(text string, fallback Assets) Assets {
	if strings.Trim(text, "; \t\r\n") == "" {
		return fallback
	}
	return AssetsOf(strings.Split(text, ";"))
}

func assetNamed(name string) Assets {
	name = strings.TrimSpace(name)
	for i, known := range assetNames {
		if strings.EqualFold(name, known) {
			return 1 << i
		}
	}
	if strings.EqualFold(name, "all") {
		return AllAssets
	}
	return 0
}

// String gives the spelling of a dgspec file: All, None, or Runtime, Compile.
func (a Assets) String() string {
	switch a {
	case AllAssets:
		return "All"
	case 0:
		return "None"
	}
	var names []string
	for i, name := range assetNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
