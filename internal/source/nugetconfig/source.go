package nugetconfig

import (
	"net/url"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/base/ordinal"
)

// Source is a feed and all that is needed to reach it. It never changes, and is safe to print.
type Source struct {
	Name              string
	Location          Location
	Position          diag.Position // empty when no file lists it
	ProtocolVersion   int
	AllowInsecure     bool         // allowInsecureConnections
	SkipTLSValidation bool         // disableTLSCertificateValidation
	MaxRequests       int          // maxHttpRequestsPerSource, or 0
	Credentials       *Credentials // may be nil
	Certificate       *Certificate // may be nil
	Proxy             *Proxy       // may be nil
	MalformedVariable string       // the name of its variable for credentials, if that is set and cannot be read
}

// String gives the place, without secrets.
func (s *Source) String() string { return s.Location.String() }

// CheckSecure returns the error NU1302 for a source that uses plain HTTP without consent, or nil.
// NuGet checks before it asks any source, so that is for the caller to do.
func (s *Source) CheckSecure() *diag.Diagnostic {
	if !s.Location.IsPlainHTTP() || s.AllowInsecure {
		return nil
	}
	return diag.Errorf(s.Position, "NU1302",
		`The source %s uses plain HTTP. Use HTTPS, or set allowInsecureConnections="true" on it in nuget.config.`, s)
}

// Location is a URL or a folder. It prints without the user, password and query values of a URL.
type Location struct{ raw string }

// NewLocation wraps a URL or a path.
func NewLocation(text string) Location { return Location{text} }

// Raw gives the text with its secrets: for requests, and for the files in which NuGet spells it so.
func (l Location) Raw() string { return l.raw }

// IsHTTP reports whether l is an http or https URL.
func (l Location) IsHTTP() bool {
	return l.IsPlainHTTP() || ordinal.HasPrefixFold(strings.TrimSpace(l.raw), "https://")
}

// IsPlainHTTP reports whether l is an http URL.
func (l Location) IsPlainHTTP() bool {
	return ordinal.HasPrefixFold(strings.TrimSpace(l.raw), "http://")
}

// Folder returns the path of a location that is not IsHTTP, which may be a file URL.
func (l Location) Folder() string {
	if !ordinal.HasPrefixFold(l.raw, "file://") {
		return filepath.Clean(l.raw)
	}
	path := l.raw[len("file://"):]
	if decoded, err := url.PathUnescape(path); err == nil {
		path = decoded
	}
	if strings.HasPrefix(path, "localhost/") {
		path = path[len("localhost"):]
	}
	if drive := strings.TrimPrefix(path, "/"); runtime.GOOS == "windows" && filepath.IsAbs(drive) {
		path = drive
	} else if !strings.HasPrefix(path, "/") {
		path = "//" + path
	}
	return filepath.Clean(path)
}

// Origin spells a location as an installed package names its source: a clean path, or a URL without secrets.
func (l Location) Origin() string {
	if l.IsHTTP() {
		return l.String()
	}
	if strings.HasSuffix(filepath.ToSlash(l.raw), "/") {
		return fullPath(l.Folder() + "/")
	}
	return l.Folder()
}

func (l Location) sameAs(other Location) bool {
	if l.IsHTTP() || other.IsHTTP() {
		return strings.EqualFold(l.raw, other.raw)
	}
	return ordinal.ComparePaths(l.Folder(), other.Folder()) == 0
}

func (l Location) String() string {
	scheme, rest, isURL := strings.Cut(l.raw, "://")
	if !isURL || ordinal.HasPrefixFold(scheme, "file") {
		return l.raw
	}
	// A password may hold a slash that should have been escaped, but a path may hold an @ too.
	authority, _, _ := strings.Cut(rest, "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		rest = "***" + rest[at:]
	} else if _, err := url.Parse(strings.TrimSpace(l.raw)); err != nil && strings.Contains(rest, "@") {
		rest = "***" + rest[strings.LastIndexByte(rest, '@'):]
	}
	if path, query, _ := strings.Cut(rest, "?"); query != "" {
		rest = path + "?***"
	}
	return scheme + "://" + rest
}

// GoString is String, so that %#v shows no secret.
func (l Location) GoString() string { return l.String() }

// MarshalText is String, so that JSON shows no secret.
func (l Location) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// Folders returns the paths of those sources that are folders.
func Folders(sources []*Source) (paths []string) {
	for _, source := range sources {
		if !source.Location.IsHTTP() {
			paths = append(paths, source.Location.Folder())
		}
	}
	return paths
}
