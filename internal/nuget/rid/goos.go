package rid

import "cmp"

// Name spells Go's name of a system or an architecture as runtime identifiers do. Any other stays as it is.
func Name(name string) string {
	return cmp.Or(map[string]string{"windows": "win", "darwin": "osx", "amd64": "x64", "386": "x86"}[name], name)
}

// Of returns the runtime identifier for a GOOS and a GOARCH.
func Of(system, architecture string) string { return Name(system) + "-" + Name(architecture) }
