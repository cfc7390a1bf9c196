package nerdbank

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nugettask/nugettask/internal/packing/gitrepo"
)

// maxNumber is the highest that an assembly's version may have.
const maxNumber = 0xfffe

// Result is what the package's GetBuildVersion target sets.
type Result struct {
	// Properties has the MSBuild properties by name.
	Properties map[string]string
	// CloudBuildNumber is for the property of that name, unless the project has set it.
	CloudBuildNumber string
	// OnBuildService says that the real package would pass the version on to a build service.
	OnBuildService bool
	// TakesNumber says that it would also pass on the property CloudBuildNumber.
	TakesNumber bool
}

// versions has all that the versions of one project are made from.
type versions struct {
	settings Settings
	release  release
	cloud    cloudBuild

	// The numbers come from the file on disk, and all else from the committed one if there is one. Both may be nil.
	options, working *options

	inRepository        bool
	head                gitrepo.ID
	commit, ref         string
	authored, committed time.Time
	height              int
	isPublic            bool
}

func (v *versions) result() (Result, error) {
	if v.options == nil {
		none := defaults()
		none.NuGetPackageVersion.SemVer = 2
		v.options = &none
	}
	o := v.options
	if v.cloud.takesVariables && o.CloudBuild.SetAllVariables {
		return Result{}, gitrepo.UnsupportedError("cloudBuild.setAllVariables in " + jsonName + " passes variables to the build service")
	}
	n, err := v.numbers()
	if err != nil {
		return Result{}, err
	}
	label, shortID := v.label(), v.commit[:min(len(v.commit), cmp.Or(o.GitCommitIDShortAutoMinimum, o.GitCommitIDShortFixedLength))]
	metadata, metadataWithID := buildMetadata(v.settings.BuildMetadata), buildMetadata(slices.Concat([]string{shortID}, v.settings.BuildMetadata))
	semVer1, semVer2 := semVer1Label(label, o.SemVer1NumericIdentifierPadding), label
	if id := o.GitCommitIDPrefix + shortID; !v.isPublic {
		semVer1, semVer2 = semVer1+"-"+id, extendLabel(label, ".", id)
	}
	semVer2 += metadata

	precision := o.NuGetPackageVersion.Precision
	packageNumbers := n.cut(precision).padded(int(max(precision, build)) + 1)
	nuget := packageNumbers + semVer2
	if o.NuGetPackageVersion.SemVer == 1 {
		nuget = packageNumbers + semVer1
	}
	assembly := n.cut(o.AssemblyVersion.precision)
	if o.AssemblyVersion.fixed.isSet {
		assembly = o.AssemblyVersion.fixed.value
	}
	informational := n.padded(3)
	if o.Version.heightPosition() == revision {
		informational = n.padded(4)
	}
	buildNumber := strconv.Itoa(max(n[build], 0))
	properties := map[string]string{
		"Version": nuget, "PackageVersion": nuget, "NuGetPackageVersion": nuget,
		"ChocolateyPackageVersion": packageNumbers + semVer1, "NPMPackageVersion": n.padded(3) + semVer2,
		"BuildVersion": n.String(), "AssemblyFileVersion": n.String(), "FileVersion": n.String(),
		"AssemblyVersion": assembly.padded(4), "AssemblyInformationalVersion": informational + label + metadataWithID,
		"BuildVersionSimple": n.upTo(3), "BuildVersion3Components": n.padded(3), "MajorMinorVersion": n.padded(2),
		"BuildNumber": buildNumber, "BuildVersionNumberComponent": buildNumber,
		"PrereleaseVersion": label, "SemVerBuildSuffix": metadataWithID,
		"GitCommitId": v.commit, "GitCommitIdShort": shortID, "GitCommitDateTicks": ticks(v.authored),
		"GitVersionHeight": strconv.Itoa(v.height), "BuildingRef": v.ref, "PublicRelease": "False",
	}
	if v.isPublic {
		properties["PublicRelease"] = "True"
	}
	if v.release.hasAuthorDate() {
		properties["GitCommitDateTicks"], properties["GitCommitAuthorDateTicks"] = ticks(v.committed), ticks(v.authored)
	}
	if !v.release.hasSemVer2ForNpm() {
		properties["NPMPackageVersion"] = n.padded(3) + label
	}
	return Result{
		Properties: properties, CloudBuildNumber: v.cloudBuildNumber(n, label+metadata, label+metadataWithID),
		OnBuildService: v.cloud.takesVariables && o.CloudBuild.SetVersionVariables, TakesNumber: v.cloud.takesNumber,
	}, nil
}

// numbers fills those that version.json leaves out: first with the height, and then with the first bytes of the commit's id.
func (v *versions) numbers() (numbers, error) {
	n, at, height := numbers{0, 0, -1, -1}, build, v.height
	if v.working != nil {
		if at = v.working.Version.heightPosition(); v.working.Version.isSet {
			n = v.working.Version.numbers
		}
		if height > 0 {
			height += v.working.offset()
		}
	}
	switch {
	case !v.inRepository || at == nowhere:
	case height > maxNumber:
		return n, fmt.Errorf("the version's height is %d, and may be at most %d. Raise the version in %s", height, maxNumber, jsonName)
	case at == prerelease:
	case height < 0:
		return n, gitrepo.UnsupportedError("versionHeightOffset makes the height negative")
	case at == build:
		n[build], n[revision] = height, min(int(v.head[0])<<8|int(v.head[1]), maxNumber)
	default:
		n[revision] = height
	}
	return n, nil
}

// label returns the prerelease label with its dash, or "".
func (v *versions) label() string {
	label := strings.ReplaceAll(v.options.Version.label, heightMacro, strconv.Itoa(v.height+v.options.offset()))
	if !v.release.hasPrereleaseIdentifiers() {
		return label
	}
	separator := "-"
	if v.options.NuGetPackageVersion.SemVer >= 2 {
		separator = "."
	}
	for _, identifier := range v.settings.PrereleaseIdentifier {
		label = extendLabel(label, separator, identifier)
	}
	return label
}

func extendLabel(label, separator, identifier string) string {
	if label == "" {
		return "-" + identifier
	}
	return label + separator + identifier
}

func buildMetadata(identifiers []string) string {
	if text := strings.TrimPrefix(strings.Join(identifiers, "."), "."); text != "" {
		return "+" + text
	}
	return ""
}

func (v *versions) cloudBuildNumber(n numbers, suffix, suffixWithID string) string {
	number, written := v.options.CloudBuild.BuildNumber, v.options.Version
	if !number.Enabled {
		return ""
	}
	when, where := number.IncludeCommitID.When, number.IncludeCommitID.Where
	hasID := when == "always" || when == "nonpublicreleaseonly" && !v.isPublic
	if hasID && where == "buildmetadata" {
		suffix = suffixWithID
	}
	if hasID && where == "fourthversioncomponent" || written.heightPosition() == revision || written.numbers[revision] >= 0 {
		return n.String() + suffix
	}
	return n.upTo(3) + suffix
}

// ticks counts as .NET does, in 100 ns since the year 1.
func ticks(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return strconv.FormatInt((t.Unix()-time.Time{}.Unix())*1e7, 10)
}
