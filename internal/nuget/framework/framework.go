// Package framework names .NET target frameworks and decides which can use which.
//
// It accepts folder names (net472, net8.0-windows7.0, portable-net45+win8),
// manifest names (.NETFramework4.7.2) and monikers (.NETCoreApp,Version=v8.0).
// Frameworks are interned, so a Framework is one word, equal frameworks are ==,
// and names and compatibility are worked out once. All of it is safe for
// concurrent use.
//
// It differs from NuGet in three ways. A malformed name gives Unsupported where
// NuGet may throw. A platform is held in lower case (see PlatformAsWritten). Identifiers and profiles
// that NuGet does not know keep their spelling, so two that differ only in case
// are compatible but not ==.
package framework

import (
	"strings"
	"sync"
)

// Identifiers of the frameworks that callers tell apart.
const (
	NetFramework = ".NETFramework"
	NetCoreApp   = ".NETCoreApp"
	NetStandard  = ".NETStandard"
	NetCore      = ".NETCore"
	Portable     = ".NETPortable"
	UAP          = "UAP"
	Native       = "native"
)

// Framework is a target framework. The zero value stands for "none": its names
// are empty, and otherwise it behaves as Unsupported.
type Framework struct{ facts *facts }

// The frameworks that name no real runtime.
var (
	// Any uses everything, and everything uses it.
	Any = special("Any", "any")
	// Agnostic is content that suits every supported framework.
	Agnostic = special("Agnostic", "agnostic")
	// Unsupported is what a name that is not understood parses to.
	Unsupported = special("Unsupported", "unsupported")
)

// identity is what makes two frameworks equal.
type identity struct {
	identifier      string
	version         Version
	profile         string
	platform        string
	platformVersion Version
}

// facts holds what follows from an identity.
type facts struct {
	identity
	shortName  string
	dotNetName string
	uses       sync.Map // Framework -> bool
}

var (
	interned sync.Map // identity -> *facts
	none     facts
)

func special(identifier, shortName string) Framework {
	return Framework{&facts{
		identity:   identity{identifier: identifier},
		shortName:  shortName,
		dotNetName: identifier + ",Version=v0.0",
	}}
}

func intern(id identity) Framework {
	if known, ok := interned.Load(id); ok {
		return Framework{known.(*facts)}
	}
	fresh := &facts{identity: id, shortName: id.folderName(), dotNetName: id.moniker()}
	known, _ := interned.LoadOrStore(id, fresh)
	return Framework{known.(*facts)}
}

// New returns the framework with this identifier (long or short) and version.
func New(identifier string, version Version) Framework {
	if f, ok := parseSpecial(identifier); ok {
		return f
	}
	if long, ok := longIdentifier(identifier); ok {
		identifier = long
	}
	return intern(identity{identifier: identifier, version: version})
}

// WithPlatform returns f for another platform, or for none if platform is empty.
// Frameworks before .NET 5 have no platform and are returned as they are.
func (f Framework) WithPlatform(platform string, version Version) Framework {
	if !f.IsNet5Era() {
		return f
	}
	id := f.facts.identity
	id.platform, id.platformVersion = strings.ToLower(platform), version
	if platform == "" {
		id.platformVersion = Version{}
	}
	return intern(id)
}

func (f Framework) get() *facts {
	if f.facts == nil {
		return &none
	}
	return f.facts
}

// Identifier returns the long identifier, such as ".NETCoreApp".
func (f Framework) Identifier() string { return f.get().identifier }

// Version returns the framework's version.
func (f Framework) Version() Version { return f.get().version }

// Profile returns the profile, such as "Client" or "Profile259", or "".
func (f Framework) Profile() string { return f.get().profile }

// Platform returns the platform in lower case, such as "windows", or "".
func (f Framework) Platform() string { return f.get().platform }

// PlatformVersion returns the platform's version.
func (f Framework) PlatformVersion() Version { return f.get().platformVersion }

// ShortName returns the folder name, such as "net472" or "net8.0-windows7.0".
func (f Framework) ShortName() string { return f.get().shortName }

// DotNetName returns the moniker, such as ".NETCoreApp,Version=v8.0".
func (f Framework) DotNetName() string { return f.get().dotNetName }

// PlatformAsWritten returns the platform of a framework's name in the letter case that it has there, or "".
func PlatformAsWritten(name string) string {
	platform := Parse(name).Platform()
	if at := strings.LastIndex(strings.ToLower(name), platform); platform != "" && at >= 0 {
		return name[at : at+len(platform)]
	}
	return platform
}

// String returns what NuGet prints: ShortName from .NET 5 on, DotNetName before.
func (f Framework) String() string {
	if f.IsNet5Era() {
		return f.ShortName()
	}
	return f.DotNetName()
}

// Equal is ==, for go-cmp.
func (f Framework) Equal(other Framework) bool { return f == other }

// IsZero reports whether f is the zero value.
func (f Framework) IsZero() bool { return f.facts == nil }

// IsSpecific reports whether f is a real framework: not Any, Agnostic, Unsupported or zero.
func (f Framework) IsSpecific() bool {
	return f.facts != nil && f != Any && f != Agnostic && f != Unsupported
}

// IsNet5Era reports whether f is .NET 5 or later.
func (f Framework) IsNet5Era() bool { return f.get().isNet5Era() }

// IsDesktop reports whether f is the .NET Framework.
func (f Framework) IsDesktop() bool { return f.Identifier() == NetFramework }

// IsPCL reports whether f is a portable class library profile.
func (f Framework) IsPCL() bool { return f.get().isPCL() }

// IsPackageBased reports whether the framework itself comes in packages.
func (f Framework) IsPackageBased() bool {
	switch f.Identifier() {
	case dnxCore, netPlatform, NetStandard, netStandardApp, NetCoreApp, UAP, tizen:
		return true
	}
	return f.Identifier() == NetCore && f.Version().Major >= 5
}

func (id identity) isNet5Era() bool { return id.identifier == NetCoreApp && id.version.Major >= 5 }

func (id identity) isPCL() bool { return id.identifier == Portable && id.version.Major < 5 }
