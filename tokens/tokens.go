// Package tokens replaces the $name$ tokens of a package manifest.
//
// A name is letters, digits and underscores, in any letter case. $$ is a dollar,
// and so is any dollar that starts no token. A token without a value becomes
// nothing, and values are not searched for more tokens. All that is as in NuGet.
//
// Unlike in NuGet, no value can break the document. Between tags, a value that is
// well-formed XML goes in as markup, and any other is escaped. In an attribute,
// so is whatever would end the attribute. Comments are left as they are.
package tokens

import (
	"github.com/nugettask/nugettask/internal/base/structcopy"
	"github.com/nugettask/nugettask/internal/packing/tokens"
)

// Options says where values come from.
type Options struct {
	// Properties gives values by name.
	Properties map[string]string
	// Version, unless empty, is the value of $version$, whatever Properties says.
	Version string
	// Lookup, unless nil, is asked before Properties. It returns Unset for a name that it does not know.
	Lookup func(name string) (value string, origin Origin)
	// File names the manifest in errors.
	File string
}

// Origin says where a token's value came from.
type Origin string

// The origins of values.
const (
	Unset        Origin = "unset"
	FromProperty Origin = "property"
	FromVersion  Origin = "version"
	FromAssembly Origin = "assembly"
	FromProject  Origin = "project"
)

// Use is one token in the manifest.
type Use struct {
	Name   string // as the manifest spells it
	Value  string
	Origin Origin
	Line   int // in the manifest as it was given, from 1
}

// Result is a manifest without tokens.
type Result struct {
	Text string
	Uses []Use // in the order of the text
}

// Replace fills in the tokens of manifest. It fails only for a value that XML cannot hold in its place.
func Replace(manifest string, options Options) (Result, error) {
	inner := tokens.Options{Properties: options.Properties, Version: options.Version, File: options.File}
	if options.Lookup != nil {
		inner.Lookup = func(name string) (string, tokens.Origin) {
			value, origin := options.Lookup(name)
			return value, tokens.Origin(origin)
		}
	}
	result, err := tokens.Replace(manifest, inner)
	return structcopy.To[Result](result), err
}
