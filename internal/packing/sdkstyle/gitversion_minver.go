package sdkstyle

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/packing/minver"
)

func (t packageTarget) runMinVer(calculator *minver.Calculator) {
	switch {
	case t.version.Major() < 6 || t.version.Major() > 8:
		t.needsMSBuild("only versions 6 to 8 are built in")
	case !t.Is("UsingMicrosoftNETSdk", "true"):
		t.needsMSBuild("the project does not use the .NET SDK")
	case t.Get("MinVerVersion") != "":
		t.needsMSBuild("MinVerVersion is already set")
	}
	settings := t.minVerSettings()
	if t.Err() != nil {
		return
	}
	v, err := calculator.Version(t.Recorder(), t.Dir(), settings)
	if !t.succeeded(err) {
		return
	}
	if v.NoRepository {
		t.Warn(diag.Warningf(diag.In(t.Path()), "MINVER1001", "the project is in no git repository, so its version is %s", v))
	}
	t.setAll(map[string]string{
		"MinVerVersion": v.String(), "MinVerPreRelease": v.PreRelease, "MinVerBuildMetadata": v.BuildMetadata,
		"MinVerMajor": strconv.Itoa(v.Major), "MinVerMinor": strconv.Itoa(v.Minor), "MinVerPatch": strconv.Itoa(v.Patch),
		"AssemblyVersion": fmt.Sprintf("%d.0.0.0", v.Major), "FileVersion": fmt.Sprintf("%d.%d.%d.0", v.Major, v.Minor, v.Patch),
		"InformationalVersion": v.String(), "PackageVersion": v.PackageVersion(), "Version": v.PackageVersion(),
	})
}

func (t packageTarget) minVerSettings() minver.Settings {
	setting := func(name string) string {
		text := t.Final("MinVer" + name)
		if strings.ContainsAny(text, "\"$%`\\;") { // The real target puts its settings on a command line.
			t.needsMSBuild("a shell would interpret MinVer" + name)
		}
		return text
	}
	s := minver.Settings{
		AutoIncrement: setting("AutoIncrement"), BuildMetadata: setting("BuildMetadata"),
		DefaultPreReleaseIdentifiers: setting("DefaultPreReleaseIdentifiers"), MinimumMajorMinor: setting("MinimumMajorMinor"),
		TagPrefix: setting("TagPrefix"), VersionOverride: setting("VersionOverride"), IgnoreHeight: t.Is("MinVerIgnoreHeight", "true"),
	}
	verbosities := []string{"", "q", "quiet", "m", "minimal", "n", "normal", "d", "detailed", "diag", "diagnostic"}
	if verbosity := setting("Verbosity"); !slices.Contains(verbosities, strings.ToLower(verbosity)) {
		t.Fail(diag.Errorf(t.Where("MinVerVerbosity"), "MINVER1004", "MinVerVerbosity is %q, and must be quiet, minimal, normal, detailed or diagnostic.", verbosity))
	}
	if phase := setting("DefaultPreReleasePhase"); phase != "" {
		d := diag.Warningf(t.Where("MinVerDefaultPreReleasePhase"), "MINVER1008",
			"MinVer 8 no longer has MinVerDefaultPreReleasePhase; set MinVerDefaultPreReleaseIdentifiers to %s.0 instead", phase)
		if t.version.Major() >= 8 {
			d.Severity = diag.Error
			t.Fail(d)
		} else {
			t.Warn(d)
		}
		s.DefaultPreReleaseIdentifiers = cmp.Or(s.DefaultPreReleaseIdentifiers, phase+".0")
	}
	return s
}
