package framework

import (
	"net/url"
	"strings"
	"sync"
)

// Parse reads a folder name or, if text has a comma, a moniker.
// What it does not understand is Unsupported.
func Parse(text string) Framework {
	if !strings.Contains(text, ",") {
		return ParseFolder(text)
	}
	id, f := parseMoniker(text)
	if !f.IsZero() {
		return f
	}
	if id.isNet5Era() {
		id.profile = ""
	}
	return intern(id)
}

// FromComponents reads MSBuild's TargetFrameworkMoniker and TargetPlatformMoniker.
// The platform may be empty, and counts only from .NET 5 on.
func FromComponents(moniker, platformMoniker string) Framework {
	id, f := parseMoniker(moniker)
	if !f.IsZero() {
		return f
	}
	id.profile = longProfile(id.profile)
	if id.identifier == Portable {
		return parsePortable(id)
	}
	if !id.isNet5Era() {
		return intern(id)
	}
	platform, version, _, ok := splitMoniker(platformMoniker)
	if id.profile != "" || !ok {
		return Unsupported
	}
	return intern(id).WithPlatform(platform, version)
}

// parseMoniker returns an identity, or else a framework that is special.
func parseMoniker(text string) (identity, Framework) {
	name, version, profile, ok := splitMoniker(text)
	if f, isSpecial := parseSpecial(name); isSpecial {
		return identity{}, f
	}
	name, _ = longIdentifier(name)
	if !ok || name == "" || name == Portable && strings.Contains(profile, "-") {
		return identity{}, Unsupported
	}
	if long := longProfile(profile); strings.EqualFold(long, profile) {
		profile = long
	}
	return identity{identifier: name, version: version, profile: profile}, Framework{}
}

func splitMoniker(text string) (name string, version Version, profile string, ok bool) {
	ok = true
	for part := range strings.SplitSeq(text, ",") {
		part = strings.TrimSpace(part)
		key, value, _ := strings.Cut(part, "=")
		switch {
		case name == "":
			name = part
		case strings.EqualFold(key, "Version"):
			version, ok = ParseVersion(value)
		case strings.EqualFold(key, "Profile"):
			profile = value
		}
	}
	return name, version, profile, ok
}

var folders sync.Map // string -> Framework

// ParseFolder reads a folder name such as "net472", or a manifest name such as
// ".NETFramework4.7.2". What it does not understand is Unsupported.
func ParseFolder(name string) Framework {
	if known, ok := folders.Load(name); ok {
		return known.(Framework)
	}
	// The name may be a slice of a large document, which the cache must not keep alive.
	name = strings.Clone(name)
	f := parseFolder(name)
	if f != Unsupported {
		folders.Store(name, f)
	}
	return f
}

func parseFolder(name string) Framework {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	if f, ok := parseSpecial(name); ok {
		return f
	}
	short, rest := cutWhile(name, isLetterOrDot)
	if short == "" {
		return parseBareVersion(name)
	}
	digits, rest := cutWhile(rest, isDigitOrDot)
	suffix, hasSuffix := strings.CutPrefix(rest, "-")
	if _, invalid := cutWhile(suffix, isSuffixByte); invalid != "" || hasSuffix != (suffix != "") {
		return Unsupported
	}
	var id identity
	var ok bool
	if id.identifier, ok = longIdentifier(short); ok && digits != "" {
		id.version, ok = parseFolderVersion(digits)
	}
	switch {
	case !ok:
		return Unsupported
	case strings.EqualFold(name, "dotnet"):
		id.version.Major = 5
	case id.version.Major >= 5 && (id.identifier == NetFramework || id.identifier == NetCoreApp):
		id.identifier = NetCoreApp
		return parsePlatform(intern(id), suffix)
	case id.identifier == Portable:
		id.profile = suffix
		return parsePortable(id)
	}
	id.profile = longProfile(suffix)
	return intern(id)
}

func parsePlatform(f Framework, suffix string) Framework {
	platform, digits := cutWhile(suffix, isLetterOrDot)
	if platform == "" || digits == "" {
		return f.WithPlatform(suffix, Version{})
	}
	version, ok := ParseVersion(digits)
	if !ok {
		return Unsupported
	}
	return f.WithPlatform(platform, version)
}

func parseSpecial(name string) (Framework, bool) {
	for _, f := range [...]Framework{Any, Agnostic, Unsupported} {
		if strings.EqualFold(name, f.Identifier()) {
			return f, true
		}
	}
	return Framework{}, false
}

// parseBareVersion reads the folder names of the very first packages.
func parseBareVersion(name string) Framework {
	switch name {
	case "45", "4.5", "40", "4.0", "4", "35", "3.5", "20", "2.0", "2":
		return ParseFolder("net" + name)
	}
	return Unsupported
}

func cutWhile(text string, keep func(byte) bool) (head, rest string) {
	i := 0
	for i < len(text) && keep(text[i]) {
		i++
	}
	return text[:i], text[i:]
}

func isLetterOrDot(c byte) bool { return c == '.' || 'a' <= c|0x20 && c|0x20 <= 'z' }

func isDigitOrDot(c byte) bool { return c == '.' || '0' <= c && c <= '9' }

func isSuffixByte(c byte) bool { return isLetterOrDot(c) || isDigitOrDot(c) || c == '+' || c == '-' }
