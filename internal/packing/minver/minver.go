// Package minver works out the version that MinVer 6 to 8 takes from git tags.
package minver

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
	"github.com/nugettask/nugettask/internal/uptodate/inputs"
)

// Settings has the values of the MSBuild properties whose names are MinVer and then that of the field.
type Settings struct {
	AutoIncrement                string
	BuildMetadata                string
	DefaultPreReleaseIdentifiers string
	MinimumMajorMinor            string
	TagPrefix                    string
	VersionOverride              string
	IgnoreHeight                 bool
}

// Version is the one that MinVer gives.
type Version struct {
	Major, Minor, Patch       int
	PreRelease, BuildMetadata string

	// NoRepository says that this is the default, because the folder is in no git repository.
	NoRepository bool
}

// PackageVersion returns the version without its build metadata.
func (v Version) PackageVersion() string {
	return join(fmt.Sprintf("%d.%d.%d", v.Major, v.Minor, v.Patch), "-", v.PreRelease)
}

func (v Version) String() string { return join(v.PackageVersion(), "+", v.BuildMetadata) }

func join(first, separator, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + separator + second
}

// Calculator searches a history once for all projects with the same tag prefix. Its zero value is ready, and serves one run.
type Calculator struct {
	histories gitrepo.Histories
	searches  inputs.Shared[search, base]
}

// Version returns that of a project in a folder. A gitrepo.UnsupportedError means that only MinVer itself can tell.
func (c *Calculator) Version(r *inputs.Recorder, folder string, s Settings) (Version, error) {
	increment := strings.ToLower(strings.TrimSpace(cmp.Or(s.AutoIncrement, "patch")))
	if !slices.Contains([]string{"major", "minor", "patch"}, increment) {
		return Version{}, fmt.Errorf("MinVerAutoIncrement is %q, and must be major, minor or patch", s.AutoIncrement)
	}
	minimum, ok := parseMajorMinor(cmp.Or(s.MinimumMajorMinor, "0"))
	if !ok {
		return Version{}, fmt.Errorf("MinVerMinimumMajorMinor is %q, and must be two numbers such as 1.0", s.MinimumMajorMinor)
	}
	if s.VersionOverride != "" {
		override, ok := parseSemVer(s.VersionOverride)
		if !ok {
			return Version{}, fmt.Errorf("MinVerVersionOverride is %q, and must be a SemVer 2.0 version such as 1.2.3", s.VersionOverride)
		}
		return from(override), nil
	}
	identifiers := cmp.Or(s.DefaultPreReleaseIdentifiers, "alpha.0")
	if _, ok := parseSemVer("0.0.0-" + identifiers); !ok || strings.Contains(identifiers, "+") {
		return Version{}, gitrepo.UnsupportedError("MinVerDefaultPreReleaseIdentifiers is not a valid prerelease label")
	}
	found, err := c.base(r, folder, s.TagPrefix, identifiers)
	if err != nil {
		return Version{}, err
	}

	v, height := from(found.version), found.height
	if s.IgnoreHeight {
		height = 0
	}
	if height > 0 {
		v = v.next(increment, identifiers)
	}
	if isOnTag := found.isTag && found.height == 0; !isOnTag && slices.Compare([]int{v.Major, v.Minor}, minimum[:]) < 0 {
		v.Major, v.Minor, v.Patch, v.PreRelease = minimum[0], minimum[1], 0, identifiers
	}
	if height > 0 {
		v.PreRelease += "." + strconv.Itoa(height)
	}
	v.BuildMetadata, v.NoRepository = join(v.BuildMetadata, ".", s.BuildMetadata), found.noRepository
	return v, nil
}

// next returns the prerelease that the commits after v work towards.
func (v Version) next(increment, identifiers string) Version {
	switch {
	case v.PreRelease != "":
		v.BuildMetadata = ""
		return v
	case increment == "major":
		return Version{Major: v.Major + 1, PreRelease: identifiers}
	case increment == "minor":
		return Version{Major: v.Major, Minor: v.Minor + 1, PreRelease: identifiers}
	}
	return Version{Major: v.Major, Minor: v.Minor, Patch: v.Patch + 1, PreRelease: identifiers}
}

func (c *Calculator) base(r *inputs.Recorder, folder, prefix, identifiers string) (base, error) {
	// MinVer runs git, which heeds these variables, and starts from the folder's real path.
	for _, name := range []string{"GIT_DIR", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_CEILING_DIRECTORIES", "GIT_GRAFT_FILE", "GIT_REPLACE_REF_BASE"} {
		if r.Getenv(name) != "" {
			return base{}, gitrepo.UnsupportedError("the variable " + name + " is set")
		}
	}
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	}
	history, err := c.histories.Open(r, folder)
	s := search{history, prefix, identifiers}
	if err != nil || history == nil || history.Head.IsZero() {
		return base{version: s.untagged(), noRepository: history == nil}, err
	}
	return c.searches.Do(r, s, s.run)
}

func from(v version.Version) Version {
	return Version{Major: v.Major(), Minor: v.Minor(), Patch: v.Patch(), PreRelease: v.Release(), BuildMetadata: v.Metadata()}
}

// parseSemVer accepts only three numbers, with no leading zeros.
func parseSemVer(text string) (version.Version, bool) {
	v, err := version.Parse(text)
	return v, err == nil && from(v).String() == text
}

func parseMajorMinor(text string) (numbers [2]int, ok bool) {
	for i, part := range strings.Split(text, ".") {
		n, err := strconv.ParseInt(strings.TrimSpace(part), 10, 32)
		if err != nil || n < 0 || i == len(numbers) {
			return numbers, false
		}
		numbers[i] = int(n)
	}
	return numbers, true
}
