// Package nuspec reads and writes package manifests.
//
// Read is for the manifests of published packages. Like NuGet's restore it takes
// what it understands and ignores the rest. It is more lenient in one way: a
// malformed boolean or minClientVersion counts as absent.
//
// Parse is for the manifests that authors write. It rejects what NuGet's schema
// and checks reject, and reports all mistakes together. Manifest.Encode gives the
// normalized form that goes into a package.
package nuspec

import (
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/nuget/framework"
	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Package is what a manifest tells those who consume the package.
// It may be shared, and must not be changed then.
type Package struct {
	ID                    string
	Version               version.Version
	MinClientVersion      version.Version // zero if not given
	Serviceable           bool
	DevelopmentDependency bool
	PackageTypes          []PackageType

	// Dependencies are in the manifest's order. Those outside groups make one group for framework.Any.
	Dependencies Groups[Dependency]
	// References name the files of lib/ that may be compiled against.
	References Groups[string]
	// FrameworkReferences name shared frameworks, such as Microsoft.AspNetCore.App.
	FrameworkReferences Groups[string]
	// FrameworkAssemblies name assemblies of the .NET Framework. Read sorts the groups, and the names in each.
	FrameworkAssemblies Groups[string]
	ContentFiles        ContentRules
}

// PackageType says what a package is for, such as DotnetTool.
type PackageType struct {
	Name    string
	Version string // "" if not given
}

// HasType reports whether the package declares this type, in any letter case.
func (p *Package) HasType(name string) bool {
	for _, t := range p.PackageTypes {
		if strings.EqualFold(t.Name, name) {
			return true
		}
	}
	return false
}

// Dependency is a package that another one needs.
type Dependency struct {
	ID string
	// Range is version.All if the manifest gives none, or to Read a malformed one.
	Range *version.Range
	// Include and Exclude list kinds of assets, such as Build or Analyzers, as they were spelled.
	Include, Exclude []string
	// NoWarn lists the codes that a project hides for this dependency. It is not part of a manifest.
	NoWarn   []string
	Position diag.Position
}

// Group holds items for one target framework.
type Group[T any] struct {
	Framework framework.Framework
	Items     []T
}

// Groups holds items by target framework.
type Groups[T any] []Group[T]

// Frameworks lists the framework of each group.
func (g Groups[T]) Frameworks() []framework.Framework {
	frameworks := make([]framework.Framework, len(g))
	for i, group := range g {
		frameworks[i] = group.Framework
	}
	return frameworks
}

// Nearest returns the items of the group that suits project best, and whether any suits it.
func (g Groups[T]) Nearest(project framework.Framework) ([]T, bool) {
	i := framework.Nearest(project, g.Frameworks())
	if i < 0 {
		return nil, false
	}
	return g[i].Items, true
}

// add appends items to the group for target, which it makes if need be.
func (g Groups[T]) add(target framework.Framework, items ...T) Groups[T] {
	for i := range g {
		if g[i].Framework == target {
			g[i].Items = append(g[i].Items, items...)
			return g
		}
	}
	return append(g, Group[T]{target, items})
}

// NearestOf is Nearest for the first of frameworks that any group suits.
func (g Groups[T]) NearestOf(frameworks []framework.Framework) ([]T, bool) {
	for _, f := range frameworks {
		if items, suits := g.Nearest(f); suits {
			return items, true
		}
	}
	return nil, false
}
