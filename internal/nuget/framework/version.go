package framework

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Version is the version of a framework or of a platform.
type Version struct{ Major, Minor, Build, Revision int }

// ParseVersion reads one to four numbers with dots between them, after an optional "v".
func ParseVersion(text string) (Version, bool) {
	parts, count := version.Numbers(strings.TrimLeft(text, "v"))
	return Version{parts[0], parts[1], parts[2], parts[3]}, count > 0
}

// parseFolderVersion also reads the form without dots, where each digit is a part.
func parseFolderVersion(text string) (Version, bool) {
	if !strings.Contains(text, ".") {
		text = strings.Join(strings.Split(text[:min(len(text), 4)], ""), ".")
	}
	return ParseVersion(text)
}

// Compare orders versions, lowest first.
func (v Version) Compare(other Version) int {
	return cmp.Or(cmp.Compare(v.Major, other.Major), cmp.Compare(v.Minor, other.Minor),
		cmp.Compare(v.Build, other.Build), cmp.Compare(v.Revision, other.Revision))
}

// IsZero reports whether no version was given.
func (v Version) IsZero() bool { return v == Version{} }

// String returns at least two parts, and no zeros after those at the end.
func (v Version) String() string { return v.join(2, ".") }

func (v Version) join(minParts int, separator string) string {
	parts := []int{v.Major, v.Minor, v.Build, v.Revision}
	for len(parts) > minParts && parts[len(parts)-1] == 0 {
		parts = parts[:len(parts)-1]
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = strconv.Itoa(part)
	}
	return strings.Join(texts, separator)
}

// inFolderName spells v as the folder names of this identifier do.
func (v Version) inFolderName(identifier string) string {
	switch {
	case v.IsZero():
		return ""
	case identifier == NetCoreApp, identifier == NetStandard, identifier == nanoFramework,
		max(v.Major, v.Minor, v.Build, v.Revision) > 9:
		return v.String()
	case identifier == windows, identifier == windowsPhone, identifier == silverlight:
		return v.join(1, "")
	}
	return v.join(2, "")
}
