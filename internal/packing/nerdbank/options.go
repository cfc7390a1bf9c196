package nerdbank

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/file/jsonfile"
	"github.com/nugettask/nugettask/internal/file/textfile"
	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

const (
	jsonName = "version.json"
	textName = "version.txt"
)

// options is a version.json, with what it inherits. It is shared, and never changed.
type options struct {
	identity
	SemVer1NumericIdentifierPadding int
	GitCommitIDPrefix               string
	GitCommitIDShortFixedLength     int
	GitCommitIDShortAutoMinimum     int
	PublicReleaseRefSpec            []string

	folder  string   // of the file, from the repository's root
	filters []filter // nil if every commit counts
}

// identity has the options of which an uncommitted edit sets the height to 0.
type identity struct {
	Version                      semVer
	AssemblyVersion              assemblyVersion
	VersionHeightOffset          optional[int]
	VersionHeightOffsetAppliesTo semVer `json:"-"`
	NuGetPackageVersion          struct {
		SemVer    number
		Precision position
	}
	CloudBuild struct {
		SetAllVariables, SetVersionVariables bool
		BuildNumber                          struct {
			Enabled         bool
			IncludeCommitID struct{ When, Where word }
		}
	}
	Release struct {
		TagName, BranchName, FirstUnstableTag string
		VersionIncrement                      word
	}
}

func defaults() options {
	o := options{SemVer1NumericIdentifierPadding: 4, GitCommitIDPrefix: "g", GitCommitIDShortFixedLength: 10}
	o.AssemblyVersion.precision = minor
	o.NuGetPackageVersion.SemVer, o.NuGetPackageVersion.Precision = 1, build
	o.CloudBuild.SetVersionVariables = true
	o.CloudBuild.BuildNumber.IncludeCommitID.When, o.CloudBuild.BuildNumber.IncludeCommitID.Where = "nonpublicreleaseonly", "buildmetadata"
	o.Release.TagName, o.Release.BranchName, o.Release.FirstUnstableTag, o.Release.VersionIncrement = "v{version}", "v{version}", "alpha", "minor"
	return o
}

// offset returns what is added to the height.
func (o *options) offset() int {
	if to := o.VersionHeightOffsetAppliesTo; to.isSet && o.Version.heightPosition() != nowhere && !o.Version.continues(to) {
		return 0
	}
	return o.VersionHeightOffset.value
}

// versionFile is a version.json or a version.txt.
type versionFile struct {
	name   string // for messages
	folder string // from the repository's root, with slashes
	data   []byte
}

// unsupported leaves a file to the real package, which reads JSON more leniently, and passes over some invalid files.
func (f versionFile) unsupported(err error) error {
	text := strings.TrimSuffix(diag.Words(err), ".")
	if !strings.Contains(text, f.name) {
		text = f.name + ": " + text
	}
	return gitrepo.UnsupportedError(text)
}

func (f versionFile) parseText() (*options, error) {
	text, err := textfile.Decode(f.name, f.data)
	if err != nil {
		return nil, f.unsupported(err)
	}
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n")+"\n", "\n")
	o := defaults()
	o.folder = f.folder
	if err := o.Version.UnmarshalText([]byte(lines[0] + asLabel(lines[1]))); err != nil {
		return nil, f.unsupported(err)
	}
	return &o, nil
}

func asLabel(text string) string {
	if text == "" || text[0] == '-' {
		return text
	}
	return "-" + text
}

// parseJSON calls parent only if the file inherits.
func (f versionFile) parseJSON(by release, parent func() (*options, error)) (*options, error) {
	var own struct {
		Inherit                      bool
		Prerelease                   *string
		BuildNumberOffset            optional[int]
		VersionHeightOffsetAppliesTo semVer
		PathFilters                  []string
	}
	if err := jsonfile.Read(f.name, f.data, &own); err != nil {
		return nil, f.unsupported(err)
	}
	o := defaults()
	if own.Inherit {
		inherited, err := parent()
		switch {
		case err != nil:
			return nil, err
		case inherited == nil:
			return nil, fmt.Errorf("%s has \"inherit\": true, but there is no %s above it", f.name, jsonName)
		case bytes.Contains(f.data, []byte("null")):
			return nil, f.unsupported(errors.New("an inherited setting is set to null"))
		case inherited.filters != nil && own.PathFilters != nil:
			return nil, f.unsupported(errors.New("it has pathFilters, and inherits some too"))
		}
		o = *inherited
	}
	o.folder = f.folder
	inheritedSpecs := o.PublicReleaseRefSpec
	o.PublicReleaseRefSpec = nil // Decoding would write into the parent's list.
	if own.BuildNumberOffset.isSet {
		o.VersionHeightOffset = own.BuildNumberOffset
	}
	if err := jsonfile.Read(f.name, f.data, &o); err != nil {
		return nil, f.unsupported(err)
	}
	if o.PublicReleaseRefSpec == nil {
		o.PublicReleaseRefSpec = inheritedSpecs
	}
	if own.VersionHeightOffsetAppliesTo.isSet && by.hasOffsetAppliesTo() {
		o.VersionHeightOffsetAppliesTo = own.VersionHeightOffsetAppliesTo
	}
	if own.Inherit && own.Prerelease != nil && by.hasPrereleaseOption() {
		if !o.Version.isSet || *own.Prerelease != "" && o.Version.label != "" {
			return nil, fmt.Errorf("%s has \"prerelease\", which needs a \"version\" without a prerelease label", f.name)
		}
		o.Version.label = asLabel(*own.Prerelease)
	}
	var err error
	if own.PathFilters != nil {
		o.filters, err = parseFilters(own.PathFilters, f.folder)
	}
	if err = errors.Join(err, o.check()); err != nil {
		return nil, f.unsupported(err)
	}
	return &o, nil
}

func (o *options) check() error {
	const idLength = 2 * len(gitrepo.ID{})
	within := func(n int) bool { return 0 <= n && n <= idLength }
	switch {
	case !within(o.GitCommitIDShortFixedLength) || !within(o.GitCommitIDShortAutoMinimum) || !within(o.SemVer1NumericIdentifierPadding):
		return fmt.Errorf("a number of digits is not between 0 and %d", idLength)
	case o.GitCommitIDPrefix == "" || !strings.ContainsAny(strings.ToLower(o.GitCommitIDPrefix[:1]), "abcdefghijklmnopqrstuvwxyz_"):
		return errors.New("gitCommitIdPrefix does not begin with a letter")
	}
	return nil
}

// optional tells an absent value from a zero.
type optional[T comparable] struct {
	isSet bool
	value T
}

func (o *optional[T]) UnmarshalJSON(data []byte) error {
	o.isSet = string(data) != "null"
	return json.Unmarshal(data, &o.value)
}

// number may be written in quotes.
type number float64

func (n *number) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(bytes.Trim(data, `"`), (*float64)(n))
}

// word is one of a few choices, in lower case.
type word string

func (w *word) UnmarshalText(text []byte) error {
	*w = word(bytes.ToLower(text))
	return nil
}

// assemblyVersion is written as a version, or as an object with a version or a precision.
type assemblyVersion struct {
	fixed     optional[numbers]
	precision position
}

func (a *assemblyVersion) UnmarshalJSON(data []byte) error {
	written := struct {
		Version   string
		Precision position
	}{Precision: minor}
	if json.Unmarshal(data, &written.Version) != nil {
		if err := json.Unmarshal(data, &written); err != nil {
			return err
		}
	}
	*a = assemblyVersion{precision: written.Precision}
	if written.Version != "" {
		if a.fixed.value, a.fixed.isSet = parseNumbers(written.Version); !a.fixed.isSet {
			return fmt.Errorf("%q is not a valid assembly version", written.Version)
		}
	}
	return nil
}
