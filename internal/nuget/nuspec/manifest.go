package nuspec

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// SymbolsPackage is the package type of a .snupkg.
const SymbolsPackage = "SymbolsPackage"

// Manifest is all that an author says about a package.
type Manifest struct {
	Position         diag.Position
	ID               string
	Version          version.Version
	MinClientVersion string
	Authors, Owners  []string
	Tags             []string

	Title, Description, Summary, ReleaseNotes, Copyright, Language Text
	ProjectURL, IconURL, LicenseURL                                Text
	Icon, Readme                                                   Text
	License                                                        License
	Repository                                                     Repository

	RequireLicenseAcceptance, DevelopmentDependency, Serviceable bool
	// FromProject leaves requireLicenseAcceptance out unless it is true, as NuGet does for a project.
	FromProject bool

	PackageTypes        []PackageType
	Dependencies        Groups[Dependency]
	References          Groups[string]
	FrameworkReferences Groups[string]
	FrameworkAssemblies []FrameworkAssembly
	ContentFiles        ContentRules

	// Files is nil if there is no <files>, which means the whole folder.
	Files []FileRule
}

// Text is an element that may be absent, which is not the same as empty.
type Text struct {
	Value    string
	Present  bool
	Position diag.Position
}

// License is a <license> element.
type License struct {
	Text
	IsFile  bool   // or else it is an SPDX expression
	Version string // of the expression's syntax; "" for the default
}

// URL returns the licenseUrl that older clients show in place of the licence.
func (l License) URL() string {
	if l.IsFile {
		return "https://aka.ms/deprecateLicenseUrl"
	}
	return "https://licenses.nuget.org/" + strings.NewReplacer(" ", "%20", "\t", "%09", "\n", "%0A").Replace(l.Value)
}

// Repository says where the source is.
type Repository struct{ Type, URL, Branch, Commit string }

// FrameworkAssembly is an assembly of the .NET Framework that consumers must reference.
type FrameworkAssembly struct {
	Name      string
	Framework framework.Framework
	Also      []framework.Framework // more frameworks, in a manifest that is made from a project
}

// FileRule is one path or pattern of a <file> element, as it was written.
type FileRule struct {
	Source, Target, Exclude string
	Position                diag.Position
}

// IsSymbols reports whether m describes a .snupkg.
func (m *Manifest) IsSymbols() bool {
	return (&Package{PackageTypes: m.PackageTypes}).HasType(SymbolsPackage)
}

// ForSymbols returns the manifest of the .snupkg that goes with m's package.
func (m *Manifest) ForSymbols() *Manifest {
	symbols := *m
	symbols.PackageTypes = []PackageType{{Name: SymbolsPackage}}
	symbols.References = nil
	symbols.License, symbols.LicenseURL, symbols.Icon, symbols.Readme = License{}, Text{}, Text{}, Text{}
	return &symbols
}
